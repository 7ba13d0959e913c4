package dev.auditgateway.access;

import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.platform.Event;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Compares a caller's pickers and look-ups, by id, email and global id, with the oracle's. */
record GrantedLookUps(GrantedCaller pair, ProjectLog log, boolean hasNodes, Random random) {

  private static final Map<String, String> KINDS =
      Map.of(
          "u", "User", "d", "Dataset", "p", "Project", "s", "Source", "g", "Stream", "t", "Tenant");

  void checkPickers() {
    for (String search : List.of("", "name-" + anyId(random), anyId(random))) {
      pair.compare(Questions.PICKER, "search", search);
    }
  }

  void checkLookUps() {
    List<Map<String, String>> keys = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Event event = anyEvent();
      pair.compare(Questions.LOOK_UPS, "id", anyId(random));
      pair.compare(
          Questions.ONE_EVENT,
          "id",
          event.id(),
          "at",
          random.nextBoolean() ? event.timestamp() : null);
    }
    for (int i = 0; i < 10; i++) {
      String id = anyId(random);
      Event event = anyEvent();
      keys.add(Map.of("__typename", KINDS.get(id.substring(0, 1)), "id", id));
      keys.add(Map.of("__typename", "Dataset", "id", id));
      keys.add(Map.of("__typename", "AuditEvent", "id", event.id()));
    }
    pair.compare(Questions.FEDERATION, "keys", keys);
    checkEmails();
    if (hasNodes) {
      checkNodes();
    }
  }

  private void checkEmails() {
    List<Map<String, String>> keys =
        Stream.of("u", "visitor")
            .flatMap(kind -> IntStream.range(0, 20).mapToObj(n -> kind + n + "@test.EXAMPLE"))
            .map(email -> Map.of("__typename", "User", "email", email))
            .toList();
    pair.compare(Questions.FEDERATION, "keys", keys);
    pair.compare(Questions.BY_EMAIL, "email", "U1@test.example");
  }

  private void checkNodes() {
    List<String> ids = new ArrayList<>();
    BiConsumer<String, String> add =
        (type, id) -> ids.add(HostedNames.globalId(HostedNames.NAMESPACE + type, id));
    for (int n = 0; n < 10; n++) {
      for (String letter : KINDS.keySet()) {
        add.accept(KINDS.get(letter), letter + n);
      }
      add.accept("User", "visitor" + n);
      add.accept("Dataset", "p" + n);
      add.accept("Tenant", "guest" + n);
      add.accept("Tenant", "home-of-u" + n + "7");
    }
    log.events().subList(0, 60).forEach(event -> add.accept("AuditEvent", event.id()));
    pair.compare(Questions.NODES, "ids", ids);
  }

  /** The id of an entity of any kind, which is often hidden. */
  static String anyId(Random random) {
    return List.of("u", "d", "p", "s", "g", "t").get(random.nextInt(6)) + random.nextInt(8);
  }

  private Event anyEvent() {
    return log.events().get(random.nextInt(log.events().size()));
  }
}
