package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Many counts at once, against a 256 MiB heap. */
@ExtendWith(SmallHeapGateway.class)
class ConcurrentCountsIT {
  private final Gateway gateway = SmallHeapGateway.get();

  @Test
  void countsThatFailHalfWayLeaveNoOtherUnanswered() {
    FakeTenant large = FakeUpstream.tenant(Logs.steady(128 * 40));
    large.tamper(
        usual -> large.calls() % 97 == 0 ? FakeUpstream.error(403, "Refused half-way") : usual);

    List<CompletableFuture<Result>> counts =
        Stream.generate(() -> gateway.as(large).queryLater("{ auditEventStats { count } }"))
            .limit(150)
            .toList();

    assertThat(counts)
        .map(CompletableFuture::join)
        .allMatch(
            result ->
                result.json().at("/data/auditEventStats/count").asInt(0) == 128 * 40
                    || List.of("FORBIDDEN", "RATE_LIMITED").contains(result.codes().get(0)));
  }
}
