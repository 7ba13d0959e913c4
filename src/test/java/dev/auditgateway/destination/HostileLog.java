package dev.auditgateway.destination;

import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Events whose names, types, dates and details try to break a wire format. */
final class HostileLog {

  static final String NAME =
      "x\"}]}\n<34>1 2026-01-01T00:00:00Z host sshd - - - forged\r<!channel> @here <https://evil.example|click> & ```é😀\u2028\0";

  final List<Event> events = new ArrayList<>();
  final FakeTenant tenant;

  HostileLog() {
    long second = Logs.now() - Logs.HOUR;
    Map<String, Object> keys = Map.of(Event.ACTOR, "hostile", "dataset_ids", List.of("d1"));
    events.add(Event.of(0, second, "export_dataset", keys));
    events.add(
        Event.of(1, second + 1, "authentication_failed_password", Map.of(Event.ACTOR, "u1")));
    events.add(Event.of(2, second + 2, NAME, Map.of("note", NAME)));
    events.add(
        Event.at(3, second + 3).dated(Instant.parse("2999-01-01T00:00:00Z").getEpochSecond()));
    for (int i = 4; i < 8; i++) {
      events.add(Event.at(i, second + i));
    }
    tenant = FakeUpstream.tenant(events).describe("hostile", Map.of("display_name", NAME));
  }
}
