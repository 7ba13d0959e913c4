package dev.auditgateway.support;

import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.Logs;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tools.jackson.databind.json.JsonMapper;

/** A filter, and what it means for a plain list. */
public record Selection(Map<String, Object> filter, Predicate<Event> test) {

  private record IdFilter(String field, String key, String prefix, int ids) {}

  private static final List<IdFilter> ID_FILTERS =
      List.of(
          new IdFilter("actorIds", Event.ACTOR, "u", 50),
          new IdFilter("userIds", "user_ids", "u", 9),
          new IdFilter("datasetIds", "dataset_ids", "d", 9),
          new IdFilter("projectIds", "project_ids", "p", 9),
          new IdFilter("sourceIds", "source_ids", "s", 9),
          new IdFilter("streamIds", "trigger_ids", "g", 9),
          new IdFilter("tenantIds", "tenant_ids", "t", 2));

  /** Often none, often a time range, up to two other conditions, and sometimes nested filters. */
  public static Selection any(List<Event> log, Random random) {
    return any(log, Set.of(), random);
  }

  /** No name or email finds the erased users. */
  public static Selection any(List<Event> log, Set<String> erased, Random random) {
    return any(log, erased, 0, random);
  }

  private static Selection any(List<Event> log, Set<String> erased, int depth, Random random) {
    Selection selection = new Selection(Map.of(), event -> true);
    if (random.nextInt(depth == 0 ? 2 : 5) == 0) {
      long[] bounds =
          LongStream.generate(
                  () ->
                      Math.max(2, log.get(random.nextInt(log.size())).second())
                          + random.nextInt(3)
                          - 1)
              .limit(2)
              .sorted()
              .toArray();
      selection =
          new Selection(
              QueryClient.between(bounds[0], bounds[1]),
              event -> bounds[0] <= event.second() && event.second() < bounds[1]);
    }
    for (int i = 0; i < 2; i++) {
      boolean hasCondition = random.nextInt(3) == 0 || (depth > 0 && i == 0);
      selection = hasCondition ? selection.andAnyCondition(erased, random) : selection;
    }
    for (String field : List.of("anyOf", "noneOf")) {
      if (depth < 3 && random.nextInt(depth == 0 ? 4 : 7) == 0) {
        int size = List.of(0, 1, 1, 2, 2, 2, 3, 3).get(random.nextInt(8));
        selection =
            selection.andNested(
                field,
                Stream.generate(() -> any(log, erased, depth + 1, random)).limit(size).toList());
      }
    }
    return selection;
  }

  private Selection andNested(String field, List<Selection> nested) {
    Predicate<Event> anyMatches = event -> nested.stream().anyMatch(each -> each.test.test(event));
    return and(
        field,
        nested.stream().map(Selection::filter).toList(),
        field.equals("anyOf") ? anyMatches : anyMatches.negate());
  }

  /** The filter as an export's parameters, after these. */
  public String[] parametersAfter(String... others) {
    List<String> parameters = new ArrayList<>(List.of(others));
    Map<String, Object> nested = new HashMap<>();
    filter.forEach(
        (field, value) -> {
          if (field.endsWith("Of")) {
            nested.put(field, value);
          } else if (value instanceof Map<?, ?> bounds) {
            bounds.forEach(
                (bound, time) -> Collections.addAll(parameters, bound.toString(), time.toString()));
          } else {
            List<?> values = value instanceof List<?> list ? list : List.of(value);
            (values.isEmpty() ? List.of("no such value") : values)
                .forEach(one -> Collections.addAll(parameters, field, one.toString()));
          }
        });
    if (!nested.isEmpty()) {
      Collections.addAll(parameters, "filter", JsonMapper.shared().writeValueAsString(nested));
    }
    return parameters.toArray(String[]::new);
  }

  private Selection andAnyCondition(Set<String> erased, Random random) {
    String type = Logs.TYPES.get(random.nextInt(Logs.TYPES.size()));
    String actor = "u" + random.nextInt(50);
    IdFilter by = ID_FILTERS.get(random.nextInt(ID_FILTERS.size()));
    List<String> ids =
        random.ints(random.nextInt(5), 0, by.ids()).mapToObj(n -> by.prefix() + n).toList();
    return switch (random.nextInt(14)) {
      case 0 -> and("eventTypes", List.of(type), event -> event.type().equals(type));
      case 1 -> and("excludeEventTypes", List.of(type), event -> !event.type().equals(type));
      case 2 ->
          and(
              "actorEmails",
              List.of(actor + "@test.EXAMPLE"),
              event -> event.named(Event.ACTOR).contains(actor) && !erased.contains(actor));
      case 3 -> and("actorIds", List.of(actor), event -> event.named(Event.ACTOR).contains(actor));
      case 4 ->
          and(
              "excludeActorIds",
              List.of(actor, "u1"),
              event -> Collections.disjoint(List.of(actor, "u1"), event.named(Event.ACTOR)));
      case 5, 6 -> andAnySearch(type, by.prefix() + random.nextInt(5), erased, random);
      case 7 ->
          and(
              "actions",
              List.of("READ", "SIGN_IN"),
              event -> List.of("get_datasets", "login").contains(event.type()));
      case 8 ->
          and("categories", List.of("USERS"), event -> event.type().equals("update_user"))
              .and("failed", false, event -> true);
      case 9 -> andWithout(random);
      case 10 -> {
        List<String> projects = List.of("p" + random.nextInt(2), "p" + random.nextInt(9));
        yield and(
            "inProjectIds",
            projects,
            event ->
                !Collections.disjoint(projects, event.named("project_ids"))
                    || (projects.contains("p0")
                        && namesADescribed(event, "dataset_ids", "source_ids", "trigger_ids")));
      }
      default -> and(by.field(), ids, event -> !Collections.disjoint(ids, event.named(by.key())));
    };
  }

  private Selection andWithout(Random random) {
    List<IdFilter> lacking =
        random.ints(1 + random.nextInt(2), 0, 6).mapToObj(ID_FILTERS::get).toList();
    return and(
        "without",
        lacking.stream().map(by -> by.field().replace("Ids", "").toUpperCase(Locale.ROOT)).toList(),
        event -> lacking.stream().allMatch(by -> event.named(by.key()).isEmpty()));
  }

  /** Each dataset, source and stream that has a row belongs to the project p0. */
  private static boolean namesADescribed(Event event, String... keys) {
    return Stream.of(keys)
        .flatMap(key -> event.named(key).stream())
        .anyMatch(id -> !id.startsWith("gone"));
  }

  /** Every entity's name is "name-" and its id, and its id starts with a letter for its kind. */
  private Selection andAnySearch(
      String type, String startOfAnId, Set<String> erased, Random random) {
    Predicate<Event> byName =
        event ->
            ID_FILTERS.stream()
                    .flatMap(by -> event.named(by.key()).stream())
                    .anyMatch(id -> id.startsWith(startOfAnId) && !erased.contains(id))
                || (startOfAnId.equals("p0")
                    && namesADescribed(event, "dataset_ids", "source_ids"));
    return random.nextBoolean()
        ? and("search", "NÄME-" + startOfAnId, byName)
        : and(
            "search",
            "me-" + startOfAnId + " " + type,
            byName.and(event -> event.type().equals(type)));
  }

  private Selection and(String field, Object values, Predicate<Event> condition) {
    Map<String, Object> more = new HashMap<>(filter);
    return more.putIfAbsent(field, values) == null
        ? new Selection(more, test.and(condition))
        : this;
  }
}
