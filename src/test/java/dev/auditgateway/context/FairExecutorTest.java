package dev.auditgateway.context;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class FairExecutorTest {

  @AutoClose private final FairExecutor executor = new FairExecutor("test-", 1, 5);

  private final List<String> ran = new CopyOnWriteArrayList<>();
  private final List<String> refused = new CopyOnWriteArrayList<>();

  /** Each task's first letter is its caller. */
  private void submit(String names) {
    for (String name : names.split(" ", -1)) {
      executor.execute(name.substring(0, 1), () -> ran.add(name), () -> refused.add(name));
    }
  }

  /** The tasks all wait before the one thread takes any of them. */
  private void runTogether(String names) {
    CompletableFuture<Void> busy = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    executor.execute(
        "first",
        () -> {
          busy.complete(null);
          release.join();
        },
        () -> busy.cancel(false));
    busy.join();
    submit(names);
    release.complete(null);
    Awaitility.await().until(() -> ran.size() == 5);
  }

  @Test
  void callersTakeTurnsAndTheLongestQueueIsShed() {
    runTogether("a1 a2 a3 a4 a5 a6 b1 c1");

    assertThat(refused).containsExactly("a6", "a5", "a4");
    assertThat(ran).containsExactly("a1", "b1", "c1", "a2", "a3");
  }

  @Test
  void aNewcomerIsRefusedOnlyIfNobodyHasMoreWaiting() {
    runTogether("a1 b1 c1 d1 e1 f1");

    assertThat(refused).containsExactly("f1");
    assertThat(ran).containsExactly("a1", "b1", "c1", "d1", "e1");
  }

  @Test
  void aClosedExecutorRefuses() {
    executor.close();
    submit("a1");

    assertThat(refused).containsExactly("a1");
  }
}
