package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Many counts at once, against a 256 MiB heap. */
@ExtendWith(SmallHeapGateway.class)
class ConcurrentCountsIT {
  private final Gateway gateway = SmallHeapGateway.get();

  @Test
  void countsThatFailHalfWayLeaveNoOtherUnanswered() {
    List<Event> log = Logs.steady(128 * 40);
    FakeTenant sound = FakeUpstream.tenant(log);
    FakeTenant failing = FakeUpstream.tenant(log);
    failing.tamper(
        usual -> failing.calls() > 20 ? FakeUpstream.error(403, "Refused half-way") : usual);

    List<CompletableFuture<String>> failingCounts = new ArrayList<>();
    List<CompletableFuture<String>> soundCounts = new ArrayList<>();
    for (int i = 0; i < 75; i++) {
      failingCounts.add(count(failing));
      soundCounts.add(count(sound));
    }

    assertThat(failingCounts)
        .map(CompletableFuture::join)
        .contains("FORBIDDEN")
        .isSubsetOf("FORBIDDEN", "RATE_LIMITED");
    assertThat(soundCounts)
        .map(CompletableFuture::join)
        .contains("5120")
        .isSubsetOf("5120", "RATE_LIMITED");
  }

  /** The count, or else the code of its error. */
  private CompletableFuture<String> count(FakeTenant tenant) {
    return gateway
        .as(tenant)
        .queryLater("{ auditEventStats { count } }")
        .thenApply(
            result ->
                result.codes().isEmpty()
                    ? result.data().at("/auditEventStats/count").toString()
                    : result.codes().get(0));
  }
}
