package dev.auditgateway.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.upstream.wire.StoredJson;
import java.util.List;
import org.junit.jupiter.api.Test;

class HeapAccountTest {

  private final HeapBudget budget = new HeapBudget();
  private final long share = budget.shareOf(HeapBudget.Use.RESULTS);
  private final HeapAccount account = budget.open(HeapBudget.Use.RESULTS);

  private void assertHolds(long bytes) {
    assertThat(account.fitsInShare(share - bytes)).isTrue();
    assertThat(account.fitsInShare(share - bytes + 1)).isFalse();
  }

  @Test
  void aLargeEventIsChargedOnceUntilItsLastRelease() {
    AuditEvent event =
        StoredJson.toEvent(
            "{\"event_id\":\"e\",\"event_type\":\"%s\",\"timestamp\":\"2026-03-01T09:30:00Z\"}"
                .formatted("x".repeat(5000)));

    account.retain(event);
    account.retain(event);
    account.release(event);
    assertHolds(HeapSizes.of(event));

    account.release(event);
    assertHolds(0);
  }

  @Test
  void aDirectoryChargesForALargePagesNewRowsAndTakesNoneThatDoNotFit() {
    EntityDirectory directory = new EntityDirectory(List.of(), account::hold);
    Entity row = new Entity.Tenant("t1", "large");
    UpstreamPage page =
        new UpstreamPage(List.of(), null, List.of(row), 0, HeapSizes.ORDINARY_RESPONSE + 1);

    try (HeapAccount other = budget.open(HeapBudget.Use.RESULTS)) {
      other.hold(share);
      assertThatThrownBy(() -> directory.add(page)).isInstanceOf(GatewayFullException.class);
      assertThat(directory.rows()).isEmpty();
    }
    directory.add(page);
    directory.add(page);

    assertThat(directory.rows()).containsExactly(row);
    assertHolds(HeapSizes.of(row));
  }
}
