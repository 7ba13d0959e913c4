package dev.auditgateway.support.platform;

import static java.util.Objects.requireNonNullElse;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import mockwebserver3.MockResponse;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One token's log at the {@link FakeUpstream}. It holds its caller to all that the API states or
 * might require: known keys, no nulls, a limit of at most 128, and a continuation's own filter.
 */
public final class FakeTenant {

  private static final JsonMapper JSON = JsonMapper.shared();

  private final String token;
  private final List<Event> log;
  private final Random random = new Random(1);
  private final List<JsonNode> requests = new ArrayList<>();
  private final Map<String, Continuation> continuations = new HashMap<>();
  private final Map<String, Map<String, String>> chosenColumns = new HashMap<>();
  private final AtomicInteger inFlight = new AtomicInteger();
  private final AtomicInteger mostInFlight = new AtomicInteger();
  private volatile BiFunction<JsonNode, MockResponse, MockResponse> tampering =
      (request, usual) -> usual;
  private Set<Quirk> quirks = Set.of();
  private String label = "";
  private String emailDomain = "Test.example";
  private LongSupplier trueSecond = Logs::now;
  private long clockAheadSeconds;
  private boolean sendsDate = true;
  private int misuses;
  private Lie lie;
  private int callOfTheLie;
  private long earliestMinimum = Long.MIN_VALUE;
  private int largestLimit = 128;

  /** Every call scans these, which is many times as fast as scanning the events. */
  private long[] seconds;

  private record Continuation(JsonNode filter, String afterId, int indexHint) {}

  FakeTenant(String token, List<Event> log) {
    this.token = token;
    this.log = new ArrayList<>();
    edit(events -> events.addAll(log));
  }

  public String token() {
    return token;
  }

  public synchronized FakeTenant with(Set<Quirk> newQuirks) {
    quirks = newQuirks;
    return this;
  }

  /** Passes every answer through a function, which may replace it, or take its time. */
  public FakeTenant tamper(UnaryOperator<MockResponse> function) {
    return tamperByRequest((request, usual) -> function.apply(usual));
  }

  public FakeTenant tamperByRequest(BiFunction<JsonNode, MockResponse, MockResponse> function) {
    tampering = function;
    return this;
  }

  /** A sound answer with its {@code Date}, but as if the log were empty. */
  public static MockResponse emptied(MockResponse usual) {
    return Lie.EMPTY_LAST_PAGE.applyTo(usual);
  }

  /** Returns once it has been called so many more times. */
  public void awaitCalls(int more) {
    int wanted = calls() + more;
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(90))
        .until(() -> calls() >= wanted);
  }

  /** Answers the next calls with these, and then as usual. */
  public FakeTenant answerNext(MockResponse... responses) {
    Queue<MockResponse> script = new ConcurrentLinkedQueue<>(List.of(responses));
    return tamper(usual -> requireNonNullElse(script.poll(), usual));
  }

  /** Lies once: in the first page after this many more calls. */
  public synchronized FakeTenant lieOnce(Lie newLie, int honestCalls) {
    lie = newLie;
    if (newLie == Lie.EMPTIED_PAGE) {
      // An honest empty page would bear the lie out, and only reconciling could tell.
      quirks =
          quirks.stream().filter(quirk -> quirk != Quirk.EMPTY_PAGES).collect(Collectors.toSet());
    }
    callOfTheLie = requests.size() + honestCalls + 1;
    return this;
  }

  public synchronized boolean hasLied() {
    return callOfTheLie > 0 && lie == null;
  }

  /** Answers 400 to a {@code minimum} before this second. */
  public synchronized FakeTenant rejectMinimumsBefore(long second) {
    earliestMinimum = second;
    return this;
  }

  /** Holds every answer back until the returned latch is counted down. */
  public CountDownLatch hold() {
    CountDownLatch release = new CountDownLatch(1);
    tamper(usual -> FakeUpstream.after(release, Duration.ofSeconds(30), usual));
    return release;
  }

  public FakeTenant slow(Duration latency) {
    return tamper(usual -> FakeUpstream.after(new CountDownLatch(1), latency, usual));
  }

  public synchronized void edit(Consumer<List<Event>> change) {
    change.accept(log);
    seconds = log.stream().mapToLong(Event::second).toArray();
  }

  public Event append(Event event) {
    edit(events -> events.add(event));
    return event;
  }

  /** Ends every name in the side tables with this. */
  public synchronized void rename(String newLabel) {
    label = newLabel;
  }

  /**
   * Gives an id's row these columns in place of the usual ones. With none, it has no row any more.
   * Write {@code datasets/id} for one table alone.
   */
  public synchronized FakeTenant describe(String id, Map<String, String> columns) {
    chosenColumns.put(id, columns);
    return this;
  }

  /** Moves every user's email to this domain. */
  public synchronized void moveEmailsTo(String domain) {
    emailDomain = domain;
  }

  /** Its {@code Date} header goes by a clock that is so far ahead of ours. */
  public synchronized FakeTenant withClockAhead(long seconds) {
    clockAheadSeconds = seconds;
    return this;
  }

  /** Takes the true time from a fake clock. */
  public synchronized void tellTimeBy(LongSupplier second) {
    trueSecond = second;
  }

  public FakeTenant withNoDateHeader() {
    return withDateHeader(false);
  }

  public synchronized FakeTenant withDateHeader(boolean isSent) {
    sendsDate = isSent;
    return this;
  }

  public synchronized FakeTenant withLargestLimit(int limit) {
    largestLimit = limit;
    return this;
  }

  /** The second on its own clock. */
  public synchronized long now() {
    return trueSecond.getAsLong() + clockAheadSeconds;
  }

  /** Refuses calls beyond so many in each second, with no {@code Retry-After}, and counts those. */
  public AtomicInteger limitCallsPerSecond(int limit, LongSupplier second) {
    AtomicInteger refused = new AtomicInteger();
    Map<Long, Integer> callsBySecond = new ConcurrentHashMap<>();
    tamper(
        usual -> {
          if (callsBySecond.merge(second.getAsLong(), 1, Integer::sum) <= limit) {
            return usual;
          }
          refused.incrementAndGet();
          return FakeUpstream.error(429, "Slow down");
        });
    return refused;
  }

  public synchronized void expireContinuations() {
    continuations.clear();
  }

  public synchronized List<JsonNode> requests() {
    return List.copyOf(requests);
  }

  public synchronized int calls() {
    return requests.size();
  }

  public int callsFor(Runnable action) {
    int before = calls();
    action.run();
    return calls() - before;
  }

  public int mostInFlight() {
    return mostInFlight.get();
  }

  /** Requests that broke the API's rules. */
  public synchronized int misuses() {
    return misuses;
  }

  synchronized int size() {
    return log.size();
  }

  MockResponse answer(JsonNode request) {
    mostInFlight.accumulateAndGet(inFlight.incrementAndGet(), Math::max);
    try {
      return tampering.apply(request, page(request));
    } finally {
      inFlight.decrementAndGet();
    }
  }

  private synchronized MockResponse page(JsonNode request) {
    requests.add(request);
    if (quirks.contains(Quirk.EXPIRING_CONTINUATIONS)
        && Set.of(7, 31, 90).contains(requests.size() % 400)) {
      expireContinuations();
    }
    Continuation from = continuations.get(request.path("continuation").asString(""));
    int limit = request.path("limit").asInt(128);
    if (limit < 1
        || limit > largestLimit
        || request.toString().contains(":null")
        || !Set.of("limit", "continuation", "filter").containsAll(request.propertyNames())
        || (from != null && !from.filter().equals(request.path("filter")))) {
      misuses++;
      return FakeUpstream.error(422, "Invalid request");
    }
    if (from == null && request.has("continuation")) {
      return FakeUpstream.error(400, "Invalid continuation");
    }
    if (bound(request.path("filter"), "minimum", Long.MAX_VALUE) < earliestMinimum) {
      return FakeUpstream.error(400, "The minimum is before the retention period");
    }
    return page(request.path("filter"), from, sizeFor(limit));
  }

  private MockResponse page(JsonNode filter, Continuation from, int size) {
    long minimum = bound(filter, "minimum", Long.MIN_VALUE);
    long maximum = bound(filter, "maximum", Long.MAX_VALUE);
    List<Event> events = new ArrayList<>();
    Continuation next =
        new Continuation(filter, from == null ? null : from.afterId(), indexAfter(from) - 1);
    boolean more = false;
    for (int i = next.indexHint() + 1; i < seconds.length && !more; i++) {
      if (minimum <= seconds[i] && seconds[i] < maximum) {
        Event event = log.get(i);
        more = events.size() == size;
        if (!more) {
          events.add(event);
          next = new Continuation(filter, event.id(), i);
        }
      }
    }
    Map<String, Object> body = SideTables.describing(events, label, emailDomain, chosenColumns);
    body.put("status", "ok");
    body.put("audit_events", events.stream().map(FakeTenant::wire).toList());
    if (more || (quirks.contains(Quirk.TRAILING_CONTINUATION) && !events.isEmpty())) {
      String continuation = "c" + requests.size();
      continuations.put(continuation, next);
      body.put("continuation", continuation);
    }
    MockResponse response = FakeUpstream.json(200, JSON.writeValueAsString(body));
    if (sendsDate) {
      response = FakeUpstream.dated(response, now());
    }
    if (lie != null && requests.size() >= callOfTheLie) {
      response = lie.applyTo(response);
      lie = null;
    }
    List<Blemish> blemishes = List.of(Blemish.values());
    return quirks.contains(Quirk.BLEMISHES) && random.nextInt(4) == 0
        ? blemishes.get(random.nextInt(blemishes.size())).applyTo(response)
        : response;
  }

  private int sizeFor(int limit) {
    if (quirks.contains(Quirk.EMPTY_PAGES) && random.nextInt(5) == 0) {
      return 0;
    }
    return quirks.contains(Quirk.SHORT_PAGES) ? 1 + random.nextInt(limit) : limit;
  }

  private int indexAfter(Continuation from) {
    if (from == null || from.afterId() == null) {
      return 0;
    }
    int hint = from.indexHint();
    boolean unmoved = hint >= 0 && hint < log.size() && log.get(hint).id().equals(from.afterId());
    return 1 + (unmoved ? hint : Event.ids(log).indexOf(from.afterId()));
  }

  private static long bound(JsonNode filter, String name, long open) {
    JsonNode bound = filter.path("timestamp").path(name);
    return bound.isMissingNode() ? open : Instant.parse(bound.asString()).getEpochSecond();
  }

  private static Map<String, Object> wire(Event event) {
    Map<String, Object> json = new HashMap<>(event.keys());
    json.put("event_id", event.id());
    json.put("event_type", event.type());
    json.put("timestamp", event.timestamp());
    return json;
  }
}
