package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import okio.Buffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An index of a platform that sends Windows-1252 in place of UTF-8. */
class BadBytesIT {

  private static final String NOTES = "{ auditEvents { nodes { details } } }";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final long second = clock.second() - Logs.HOUR;
  private final Event untouched = Event.at(1, second).with("note", "René paid 5 €");
  private final Event tampered = Event.at(2, second + 1).with("note", "Zoë paid 5 €");
  private final FakeTenant tenant = FakeUpstream.tenant(List.of(untouched, tampered));

  @TempDir private Path folder;

  private void sendWindows1252() {
    Charset charset = Charset.forName("windows-1252");
    tenant.tamper(
        usual ->
            usual
                .newBuilder()
                .body(new Buffer().writeString(FakeUpstream.bodyOf(usual), charset))
                .build());
  }

  @Test
  void whatAnEarlierReleaseStoredForTheSameBytesIsNotAChange() {
    // From UTF-8, the index stores the very text that 1.0.0 stored for the Windows-1252 bytes.
    try (Engine engine = engines.syncing(tenant, folder, "audit.index.reconcile-interval=0s")) {
      engine.awaitIndexed(2);
    }
    sendWindows1252();
    tenant.edit(events -> events.set(1, tampered.with("note", "Zoë paid 9 €")));

    try (Engine engine = engines.syncing(tenant, folder)) {
      IndexedGateway.soon().until(() -> engine.indexStatus().reconciledAt() != null);

      assertThat(engine.anomalies("changed_event")).as("only the tampered event").isOne();
      assertThat(engine.anomalies("malformed_response")).isPositive();
      assertThat(engine.anonymously().query(NOTES).data().findValuesAsString("note"))
          .containsExactly("René paid 5 €", "Zoë paid 5 €");
    }
  }

  @Test
  void eachBadByteIsStoredAsAReplacementCharacter() {
    sendWindows1252();

    try (Engine engine = engines.syncing(tenant, folder)) {
      IndexedGateway.soon().until(() -> engine.indexStatus().reconciledAt() != null);

      assertThat(engine.anomalies("changed_event")).isZero();
      assertThat(engine.anonymously().query(NOTES).data().findValuesAsString("note"))
          .containsExactly("Ren\uFFFD paid 5 \uFFFD", "Zo\uFFFD paid 5 \uFFFD");
    }
  }
}
