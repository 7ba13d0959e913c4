package dev.auditgateway.query.count;

import static dev.auditgateway.support.Result.intervalRows;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.Stores;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.count.CalendarIntervals.Interval;
import dev.auditgateway.query.count.Statistics.IntervalCount;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class CalendarIntervalsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          MINUTE | Europe/London      | 2025-10-26T00:58:59Z 2025-10-26T01:00:00Z | 2025-10-26T01:58:00+01:00=1 2025-10-26T01:59:00+01:00=0 2025-10-26T01:00:00Z=1
          HOUR  | Europe/London       | 2025-10-26T00:10:00Z 2025-10-26T02:10:00Z | 2025-10-26T01:00:00+01:00=1 2025-10-26T01:00:00Z=0 2025-10-26T02:00:00Z=1
          HOUR  | Europe/London       | 2025-03-30T00:59:59Z 2025-03-30T01:00:00Z | 2025-03-30T00:00:00Z=1 2025-03-30T02:00:00+01:00=1
          HOUR  | Asia/Kathmandu      | 2025-01-01T00:14:59Z 2025-01-01T00:15:00Z | 2025-01-01T05:00:00+05:45=1 2025-01-01T06:00:00+05:45=1
          HOUR  | Australia/Lord_Howe | 2025-10-04T15:00:00Z 2025-10-04T16:00:00Z | 2025-10-05T01:00:00+10:30=1 2025-10-05T02:30:00+11:00=0 2025-10-05T03:00:00+11:00=1
          HOUR  | Pacific/Chatham     | 2025-04-05T13:14:59Z 2025-04-05T14:05:00Z 2025-04-05T14:15:00Z | 2025-04-06T02:00:00+13:45=1 2025-04-06T03:00:00+13:45=1 2025-04-06T03:00:00+12:45=1
          HOUR  | Pacific/Chatham     | 2025-09-27T13:59:59Z 2025-09-27T14:00:00Z 2025-09-27T14:15:00Z | 2025-09-28T02:00:00+12:45=1 2025-09-28T03:45:00+13:45=1 2025-09-28T04:00:00+13:45=1
          DAY   | America/St_Johns    | 2010-11-07T02:29:59Z 2010-11-07T03:00:00Z | 2010-11-06T00:00:00-02:30=1 2010-11-07T00:00:00-02:30=1
          DAY   | Africa/Monrovia     | 1971-01-01T12:00:00Z 1971-01-02T00:44:30Z | 1971-01-01T00:44:30Z=1 1971-01-02T00:44:30Z=1
          DAY   | America/New_York    | 2025-11-02T04:00:00Z 2025-11-03T04:59:59Z 2025-11-03T05:00:00Z | 2025-11-02T00:00:00-04:00=2 2025-11-03T00:00:00-05:00=1
          DAY   | America/Sao_Paulo   | 2018-11-03T12:00:00Z 2018-11-05T12:00:00Z | 2018-11-03T00:00:00-03:00=1 2018-11-04T01:00:00-02:00=0 2018-11-05T00:00:00-02:00=1
          WEEK  | UTC                 | 2025-12-28T23:59:59Z 2026-01-05T00:00:00Z | 2025-12-22T00:00:00Z=1 2025-12-29T00:00:00Z=0 2026-01-05T00:00:00Z=1
          MONTH | Europe/Berlin       | 2024-01-31T23:00:00Z 2024-03-31T22:00:00Z | 2024-02-01T00:00:00+01:00=1 2024-03-01T00:00:00+01:00=0 2024-04-01T00:00:00+02:00=1
          """)
  void followsTheCalendar(String interval, String zone, String timestamps, String expected) {
    List<Event> log =
        Arrays.stream(timestamps.split(" "))
            .map(text -> Event.at(1, Instant.parse(text).getEpochSecond()))
            .toList();

    Result result =
        Engine.uncached()
            .as(FakeUpstream.tenant(log))
            .query(
                "query($by: AuditInterval!, $in: String) { auditEventStats { ...Times } } fragment Times on AuditEventStats { overTime(interval: $by, timeZone: $in) { start end count } other: overTime(interval: MONTH) { count } }",
                "by",
                interval,
                "in",
                zone);

    assertThat(String.join(" ", intervalRows(result.data().at("/auditEventStats/overTime"))))
        .isEqualTo(expected);
    List<String> starts = result.data().findValuesAsString("start");
    assertThat(result.data().findValuesAsString("end"))
        .hasSameSizeAs(starts)
        .startsWith(starts.subList(1, starts.size()).toArray(String[]::new));
  }

  @ParameterizedTest
  @EnumSource
  void everyCountIsThatOfItsOwnBoundsWheneverAnyClockHasChanged(Interval interval) {
    Set<List<Object>> tried = new HashSet<>();
    for (String name : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      ZoneId zone = ZoneId.of(name);
      ZoneOffsetTransition change = zone.getRules().nextTransition(Instant.EPOCH);
      for (;
          change != null && change.getDateTimeAfter().getYear() < 2030;
          change = zone.getRules().nextTransition(change.getInstant())) {
        if (tried.add(
            List.of(
                change.getDateTimeBefore().toLocalTime(),
                change.getOffsetBefore(),
                change.getDuration()))) {
          assertCountsAround(change.toEpochSecond(), new CalendarIntervals(interval, zone));
        }
      }
    }
    assertThat(tried).hasSizeGreaterThan(200);
  }

  private static void assertCountsAround(long change, CalendarIntervals calendar) {
    long[] seconds = LongStream.rangeClosed(-30, 30).map(step -> change + step * 290).toArray();
    GroupQuery query = GroupQuery.overTime(calendar, 1000);
    CountRequest request =
        new CountRequest(EventFilter.within(TimeRange.ALL), false, Set.of(query), null);
    EventCounts counts =
        new EventCounts(
            List.of(request), new GroupBudget(new HeapBudget().open(HeapBudget.Use.RESULTS)));
    counts.add(
        new ListedEvents(
            Arrays.stream(seconds).mapToObj(second -> Stores.event("e", second, "")).toList()));

    List<IntervalCount> intervals = counts.statisticsFor(request).overTime(query, null);

    assertThat(intervals.stream().mapToInt(IntervalCount::count).sum()).isEqualTo(seconds.length);
    assertThat(intervals)
        .as("%s", calendar)
        .allMatch(
            one -> {
              TimeRange bounds =
                  new TimeRange(one.start().toEpochSecond(), one.end().toEpochSecond());
              return !bounds.isEmpty()
                  && Arrays.stream(seconds).filter(bounds::contains).count() == one.count();
            });
  }

  @Test
  void theLastIntervalEndsWhereTheNextWouldStartAndTooManyAreRefused() {
    long second = Instant.parse("2025-10-26T12:00:30Z").getEpochSecond();
    FakeTenant tenant = FakeUpstream.tenant(List.of(Event.at(1, second)));
    String minutes = "minutes: overTime(interval: MINUTE) { end }";

    Engine.uncached()
        .as(tenant)
        .query(
            "{ auditEventStats { "
                + minutes
                + " days: overTime(interval: DAY, timeZone: \"Europe/London\") { start end } } }")
        .assertData(
            "{'auditEventStats': {'minutes': [{'end': '2025-10-26T12:01:00Z'}], 'days': [{'start': '2025-10-26T00:00:00+01:00', 'end': '2025-10-27T00:00:00Z'}]}}");
    tenant.append(Event.at(2, second + 10_000 * 60));
    Engine.uncached()
        .as(tenant)
        .query("{ auditEventStats { " + minutes + " } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.intervals");
  }

  @Test
  void anUnknownZoneIsRefusedBeforeThePass() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));

    Engine.uncached()
        .as(tenant)
        .query(
            "{ auditEventStats { overTime(interval: DAY, timeZone: \"Mars/Olympus\") { count } } }")
        .assertError("BAD_USER_INPUT", "Mars/Olympus", "IANA");
    assertThat(tenant.calls()).isZero();
  }
}
