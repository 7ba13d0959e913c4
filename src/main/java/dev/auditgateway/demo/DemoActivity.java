package dev.auditgateway.demo;

import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** One kind of event in the demo. The greater its weight, the more often it happens. */
record DemoActivity(String type, Target target, int weight) {

  /** What such an event names, besides its actor. */
  enum Target {
    NOTHING,
    COLLEAGUE,
    CONTRACTOR,
    DATASET,
    ALL_DATASETS,
    SOURCE,
    STREAM
  }

  private static final List<DemoActivity> BY_WEIGHT =
      Stream.of(
              new DemoActivity("get_dataset", Target.DATASET, 270),
              new DemoActivity("get_datasets", Target.ALL_DATASETS, 210),
              new DemoActivity("login_success", Target.NOTHING, 150),
              new DemoActivity("get_users", Target.NOTHING, 70),
              new DemoActivity("demo_upload_comments", Target.SOURCE, 65),
              new DemoActivity("demo_fetch_stream", Target.STREAM, 60),
              new DemoActivity("export_dataset", Target.DATASET, 40),
              new DemoActivity("authentication_failed_password", Target.NOTHING, 30),
              new DemoActivity("update_user", Target.COLLEAGUE, 25),
              new DemoActivity("model_version_published", Target.DATASET, 20),
              new DemoActivity("authentication_failed_totp", Target.NOTHING, 10),
              new DemoActivity("login_failed_ip_address", Target.NOTHING, 3),
              new DemoActivity("revoke_api_tokens", Target.COLLEAGUE, 3),
              new DemoActivity("revoke_login_tokens", Target.COLLEAGUE, 2),
              new DemoActivity("create_user", Target.CONTRACTOR, 2),
              new DemoActivity("delete_user", Target.CONTRACTOR, 2))
          .flatMap(activity -> Collections.nCopies(activity.weight, activity).stream())
          .toList();

  static DemoActivity pick(SplittableRandom random) {
    return BY_WEIGHT.get(random.nextInt(BY_WEIGHT.size()));
  }
}
