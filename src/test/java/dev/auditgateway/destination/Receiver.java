package dev.auditgateway.destination;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeUpstream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.LongSupplier;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import okhttp3.Headers;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A simulated HTTP receiver of any kind. It keeps each request, and what it answered. */
final class Receiver implements AutoCloseable {

  static final String WEBHOOK_SECRET = "whsec_c3ludGhldGljLXNlY3JldC1vZi0zMi1ieXRlcy0hISE=";

  private static final MockResponse OK = new MockResponse.Builder().build();
  private static final String NOT_TAKEN = "X-Not-Taken";

  private final List<Request> requests = new CopyOnWriteArrayList<>();
  private final MockWebServer server;
  private volatile LongSupplier ticker = System::nanoTime;
  private volatile Function<Request, MockResponse> answers = request -> ok();
  private final List<Request> taken = new CopyOnWriteArrayList<>();

  record Request(String target, Headers headers, String body, long nanos) {

    /** The events of a request of any kind but Slack. */
    List<JsonNode> events() {
      List<JsonNode> events = new ArrayList<>();
      for (JsonNode json : documents()) {
        if (json.has("eventType") || json.has("metadata")) {
          events.add(json);
        }
        json.path("data").forEach(events::add);
        json.optional("event").ifPresent(events::add);
        json.at("/resourceLogs/0/scopeLogs/0/logRecords")
            .forEach(record -> events.add(parse(record.at("/body/stringValue").asString())));
      }
      return events;
    }

    List<JsonNode> documents() {
      // This also takes the elements out of an array.
      return JsonMapper.shared().readerFor(JsonNode.class).<JsonNode>readValues(body).readAll();
    }

    List<String> ids() {
      return events().stream().map(Receiver::idOf).toList();
    }
  }

  Receiver() {
    this(new MockWebServer());
  }

  Receiver(MockWebServer server) {
    this.server = FakeUpstream.serve(server, this::answer);
  }

  /** Times its requests by the clock. */
  Receiver on(AutoAdvancingClock clock) {
    ticker = clock::nanos;
    return this;
  }

  static JsonNode parse(String json) {
    return JsonMapper.shared().readTree(json);
  }

  /** The id of an event in either format. */
  static String idOf(JsonNode event) {
    return (event.has("metadata") ? event.at("/metadata/uid") : event.path("id")).asString();
  }

  /** Stands for the acknowledgement of whichever protocol the request is in. */
  static MockResponse ok() {
    return OK;
  }

  /** An answer from something in the way, which has passed nothing on, whatever its status. */
  static MockResponse falsely(int status, String contentType, String body) {
    return new MockResponse.Builder()
        .code(status)
        .setHeader("Content-Type", contentType)
        .setHeader(NOT_TAKEN, "true")
        .body(body)
        .build();
  }

  private static MockResponse acknowledgementOf(Request request) {
    if (request.target().contains("/services/collector")) {
      return FakeUpstream.json(200, "{\"text\":\"Success\",\"code\":0}");
    }
    return FakeUpstream.json(200, request.body().startsWith("{\"text\"") ? "ok" : "{}");
  }

  static MockResponse status(int status) {
    return FakeUpstream.json(status, "{}");
  }

  private MockResponse answer(RecordedRequest recorded) {
    Request request =
        new Request(
            recorded.getTarget(),
            recorded.getHeaders(),
            recorded.getBody().utf8(),
            ticker.getAsLong());
    MockResponse response = answers.apply(request);
    if (response.getCode() / 100 == 2
        && response.getOnResponseStart() == null
        && response.getHeaders().get(NOT_TAKEN) == null) {
      taken.add(request);
    }
    requests.add(request);
    return response.equals(OK) ? acknowledgementOf(request) : response;
  }

  Receiver answer(Function<Request, MockResponse> newAnswers) {
    answers = newAnswers;
    return this;
  }

  /** Answers the next requests with these, and then takes everything. */
  Receiver answerNext(MockResponse... responses) {
    Queue<MockResponse> script = new ConcurrentLinkedQueue<>(List.of(responses));
    return answer(request -> requireNonNullElse(script.poll(), ok()));
  }

  /** Answers 400 to any request with one of these events. */
  Receiver refusing(Collection<String> ids) {
    return answer(request -> Collections.disjoint(request.ids(), ids) ? ok() : status(400));
  }

  int port() {
    return server.getPort();
  }

  String url() {
    return FakeUpstream.urlOf(server);
  }

  /** The settings of a destination of this type that sends the whole log here, and any others. */
  String[] as(String name, String type, String... others) {
    List<String> settings =
        new ArrayList<>(List.of("type=" + type, "url=" + url(), "start=beginning"));
    if (type.equals("webhook") || type.equals("splunk")) {
      settings.add("secret=" + WEBHOOK_SECRET);
    }
    Collections.addAll(settings, others);
    return Destinations.settings(name, settings.toArray(String[]::new));
  }

  List<Request> requests() {
    return List.copyOf(requests);
  }

  /** Those that it answered with 2xx. */
  List<Request> taken() {
    return List.copyOf(taken);
  }

  List<JsonNode> events() {
    return taken.stream().flatMap(request -> request.events().stream()).toList();
  }

  List<String> ids() {
    return events().stream().map(Receiver::idOf).toList();
  }

  /** Waits for the last of the events. It must then have taken just these, in this order. */
  void awaitExactly(List<Event> events) {
    IndexedGateway.soon().until(() -> ids().contains(events.get(events.size() - 1).id()));
    assertThat(ids()).isEqualTo(Event.ids(events));
  }

  void awaitRequests(int count) {
    IndexedGateway.soon().until(() -> requests.size() >= count);
  }

  @Override
  public void close() {
    server.close();
  }
}
