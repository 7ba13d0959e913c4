package dev.auditgateway.support;

import dev.auditgateway.support.platform.Event;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * The manual's rule for thresholds, applied to a plain list in the plainest way. It shares no code
 * with the gateway.
 *
 * @param per as in the settings, or empty
 */
public record PlainThreshold(int count, long within, String per) {

  /** An alert, and the event that raised it. */
  public record Raised(String eventId, String key, int count, long first, long last) {

    /** The alerts of events that a receiver got, in either format. */
    public static List<Raised> in(List<JsonNode> events) {
      List<Raised> alerts = new ArrayList<>();
      for (JsonNode event : events) {
        boolean isOcsf = event.has("metadata");
        for (JsonNode alert : event.requiredAt(isOcsf ? "/unmapped/alerts" : "/alerts")) {
          alerts.add(
              new Raised(
                  event.at(isOcsf ? "/metadata/uid" : "/id").asString(),
                  alert.required("key").stringValue(null),
                  alert.required("count").asInt(),
                  Instant.parse(alert.required("firstAt").asString()).getEpochSecond(),
                  Instant.parse(alert.required("lastAt").asString()).getEpochSecond()));
        }
      }
      return alerts;
    }
  }

  /** The keys that set this threshold, under a destination's name, and any others. */
  public String[] settings(String... others) {
    Stream<String> own =
        Stream.of(
            "threshold.count=" + count, "threshold.within=" + within + "s", "threshold.per=" + per);
    return Stream.concat(own, Stream.of(others)).toArray(String[]::new);
  }

  public List<Raised> alertsOf(List<Event> inOrderOfArrival) {
    List<Raised> alerts = new ArrayList<>();
    Map<String, List<Long>> datesByKey = new HashMap<>();
    Map<String, List<Long>> alertedByKey = new HashMap<>();
    for (Event event : inOrderOfArrival) {
      for (String key : keysOf(event)) {
        List<Long> dates = datesByKey.computeIfAbsent(key, unseen -> new ArrayList<>());
        List<Long> alerted = alertedByKey.computeIfAbsent(key, unseen -> new ArrayList<>());
        dates.add(event.second());
        for (long end : dates.stream().filter(end -> isIn(end, event.second())).sorted().toList()) {
          List<Long> window = dates.stream().filter(date -> isIn(end, date)).sorted().toList();
          if (window.size() >= count
              && alerted.stream().allMatch(other -> Math.abs(other - end) >= within)) {
            alerted.add(end);
            alerts.add(new Raised(event.id(), key, window.size(), window.get(0), end));
            break;
          }
        }
      }
    }
    return alerts;
  }

  private boolean isIn(long windowEnd, long second) {
    return windowEnd - within < second && second <= windowEnd;
  }

  private List<String> keysOf(Event event) {
    List<String> actor = event.named(Event.ACTOR);
    List<String> values =
        switch (per) {
          case "" -> List.of();
          case "account" -> actor.isEmpty() ? event.named("user_ids") : actor;
          case "actor" -> actor;
          case "event-type" -> List.of(event.type());
          case "stream" -> event.named("trigger_ids");
          default -> event.named(per + "_ids");
        };
    return values.isEmpty() ? Collections.singletonList(null) : values.stream().distinct().toList();
  }
}
