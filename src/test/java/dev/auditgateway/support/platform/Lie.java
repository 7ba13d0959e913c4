package dev.auditgateway.support.platform;

import java.util.List;
import java.util.Random;
import mockwebserver3.MockResponse;
import tools.jackson.databind.node.ObjectNode;

/** Ways in which one answer can be wrong, though it looks right. */
public enum Lie {
  /** No events, and no continuation. */
  EMPTY_LAST_PAGE,
  /** No events, but the continuation that follows them. */
  EMPTIED_PAGE,
  LOST_CONTINUATION,
  DATE_A_YEAR_AHEAD,
  DATE_A_YEAR_BEHIND,
  /** Every user has "" for their names and email. */
  BLANK_ROWS;

  public static Lie any(Random random) {
    return List.of(values()).get(random.nextInt(values().length));
  }

  MockResponse applyTo(MockResponse response) {
    return switch (this) {
      case EMPTY_LAST_PAGE -> LOST_CONTINUATION.applyTo(EMPTIED_PAGE.applyTo(response));
      case EMPTIED_PAGE -> FakeUpstream.edited(response, page -> page.putArray("audit_events"));
      case LOST_CONTINUATION -> FakeUpstream.edited(response, page -> page.remove("continuation"));
      case DATE_A_YEAR_AHEAD -> FakeUpstream.dated(response, Logs.now() + Logs.YEAR);
      case DATE_A_YEAR_BEHIND -> FakeUpstream.dated(response, Logs.now() - Logs.YEAR);
      case BLANK_ROWS ->
          FakeUpstream.edited(
              response,
              page ->
                  page.path("users")
                      .forEach(
                          user ->
                              ((ObjectNode) user)
                                  .put("username", "")
                                  .put("display_name", "")
                                  .put("email", "")));
    };
  }
}
