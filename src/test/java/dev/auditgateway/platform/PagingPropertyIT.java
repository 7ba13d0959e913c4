package dev.auditgateway.platform;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.RandomWalks;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Logs.Shape;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import dev.auditgateway.support.platform.Misbehaviour;
import dev.auditgateway.support.platform.Quirk;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random logs, upstream quirks and requests, checked against a plain list. */
class PagingPropertyIT {

  private Random random;
  private List<Event> log;
  private FakeTenant tenant;
  private boolean continuationsExpire = true;
  private int seed;

  private void generate(int seed) {
    this.seed = seed;
    random = new Random(seed * 7919L);
    Shape shape = Shape.of(seed);
    long idle = List.of(0L, Logs.HOUR, Logs.YEAR, -Logs.DAY).get(random.nextInt(4));
    List<Event> events = Logs.of(shape, 50 + random.nextInt(600), Logs.now() - idle, seed);
    events = Logs.withCrowdedSecond(events, random.nextInt(2) * random.nextInt(300));
    log = Logs.outOfOrder(events, List.of(0, 3, 60).get(random.nextInt(3)), random);
    tenant = FakeUpstream.tenant(log).with(Quirk.some(random));
  }

  private QueryClient anyReplica() {
    if (random.nextInt(10) == 0 && continuationsExpire) {
      tenant.expireContinuations();
    }
    return replicas(seed).get(random.nextInt(replicas(seed).size())).as(tenant);
  }

  /** The last has tiny pages and a tiny budget, so it often stops short. */
  private static List<Engine> replicas(int seed) {
    return List.of(
        Engine.shared(HostedNames.forSomeSeeds(seed, "audit.cache.ttl=0s")),
        Engine.shared(),
        Engine.shared("audit.upstream.page-size=16", "audit.limits.page-calls=2"));
  }

  @AfterEach
  void keptTheUpstreamsRules() {
    assertThat(tenant.misuses()).isZero();
  }

  @AfterAll
  static void putTheClocksBack() {
    Stream.of(0, 1)
        .flatMap(seed -> replicas(seed).stream())
        .distinct()
        .forEach(Engine::resetPlatformClock);
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void anySequenceOfSizesAndEdgeCursorsYieldsEachEventOnceInOrder(int seed) {
    generate(seed);
    walks().checkAllFourWays();
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void aPlatformThatMisbehavesStillYieldsEachEventOnceInOrder(int seed) {
    this.seed = seed;
    random = new Random(seed * 7919L);
    MisbehavingPlatform platform =
        MisbehavingPlatform.of(seed, 100 + random.nextInt(500), true, random);
    log = platform.events();
    tenant = platform.tenant();
    continuationsExpire = !Misbehaviour.of(seed).contains(Misbehaviour.MISDATED_EVENTS);

    walks().checkAllFourWays();

    List<String> cursors =
        anyReplica().pages("first", 90).stream().flatMap(page -> page.cursors().stream()).toList();
    int from = random.nextInt(log.size() - 1);
    int until = from + 1 + random.nextInt(log.size() - from - 1);
    assertThat(walks().walk("OLDEST_FIRST", false, Map.of(), cursors.get(from), cursors.get(until)))
        .isEqualTo(ids(log.subList(from + 1, until)));
    assertThat(walks().walk("OLDEST_FIRST", false, Map.of(), cursors.get(until), cursors.get(from)))
        .isEmpty();
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void anyCursorsBoundAnyWalkWithAnyFilter(int seed) {
    generate(seed);
    walks().checkBetweenAnyCursors();
  }

  private RandomWalks walks() {
    return new RandomWalks(log, this::anyReplica, random);
  }
}
