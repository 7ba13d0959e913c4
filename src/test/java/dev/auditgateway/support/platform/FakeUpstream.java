package dev.auditgateway.support.platform;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The REST API on a real socket. Each token opens a tenant of its own, so tests share nothing. */
public final class FakeUpstream {

  public static final String ENDPOINT_PATH = "/org/tenant/reinfer_";

  private static final int MOST_EVENTS_KEPT = 150_000;
  private static final Map<String, FakeTenant> TENANTS = new ConcurrentHashMap<>();
  private static final Queue<FakeTenant> OLDEST_FIRST = new ArrayDeque<>();
  private static final Queue<Socket> RESERVED_PORTS = new ConcurrentLinkedQueue<>();
  private static final MockWebServer SERVER = serve(FakeUpstream::answer);

  private FakeUpstream() {}

  public static String endpoint() {
    return urlOf(SERVER) + ENDPOINT_PATH;
  }

  /** Earlier tests' tenants are dropped as needed to keep the heap small. */
  public static synchronized FakeTenant tenant(List<Event> log) {
    while (OLDEST_FIRST.stream().mapToInt(FakeTenant::size).sum() > MOST_EVENTS_KEPT) {
      revoke(OLDEST_FIRST.remove());
    }
    FakeTenant tenant = new FakeTenant("secret-" + UUID.randomUUID(), log);
    TENANTS.put("Bearer " + tenant.token(), tenant);
    OLDEST_FIRST.add(tenant);
    return tenant;
  }

  public static void revoke(FakeTenant tenant) {
    TENANTS.remove("Bearer " + tenant.token());
  }

  public static MockResponse json(int status, String body) {
    return new MockResponse.Builder()
        .code(status)
        .setHeader("Content-Type", "application/json")
        .body(body)
        .build();
  }

  public static MockResponse error(int status, String message) {
    return json(
        status,
        JsonMapper.shared().writeValueAsString(Map.of("status", "error", "message", message)));
  }

  /** The request is taken, and never answered. */
  public static MockResponse silence() {
    return new MockResponse.Builder().onResponseStart(SocketEffect.Stall.INSTANCE).build();
  }

  public static MockResponse tooManyRequests(String retryAfter) {
    return error(429, "Slow down").newBuilder().setHeader("Retry-After", retryAfter).build();
  }

  public static String bodyOf(MockResponse response) {
    try (okio.Buffer buffer = new okio.Buffer()) {
      response.getBody().writeTo(buffer);
      return buffer.readUtf8();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  public static MockResponse edited(MockResponse response, Consumer<ObjectNode> change) {
    ObjectNode page = (ObjectNode) JsonMapper.shared().readTree(bodyOf(response));
    change.accept(page);
    return response.newBuilder().body(page.toString()).build();
  }

  public static MockResponse dated(MockResponse response, long second) {
    return response
        .newBuilder()
        .setHeader(
            "Date",
            DateTimeFormatter.RFC_1123_DATE_TIME.format(
                Instant.ofEpochSecond(second).atOffset(ZoneOffset.UTC)))
        .build();
  }

  public static String urlOf(MockWebServer server) {
    return "http://127.0.0.1:" + server.getPort();
  }

  /**
   * A port that refuses connections. It stays bound until the tests end, so that the system gives
   * it to no other test. A server that is told the port can still listen on it.
   */
  public static int closedPort() {
    Socket reservation = new Socket();
    RESERVED_PORTS.add(reservation);
    try {
      reservation.setReuseAddress(true);
      reservation.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return reservation.getLocalPort();
  }

  /** Any other service, on loopback. */
  public static MockWebServer serve(Function<RecordedRequest, MockResponse> answers) {
    return serve(new MockWebServer(), answers);
  }

  public static MockWebServer serve(
      MockWebServer server, Function<RecordedRequest, MockResponse> answers) {
    server.setServerSocketFactory(new PromptSockets());
    server.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            return answers.apply(request);
          }
        });
    try {
      server.start(InetAddress.getLoopbackAddress(), 0);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return server;
  }

  public static MockResponse after(CountDownLatch release, Duration atMost, MockResponse response) {
    try {
      release.await(atMost.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
    return response;
  }

  public static MockResponse answer(RecordedRequest request) {
    if (!request
        .getRequestLine()
        .startsWith("POST " + ENDPOINT_PATH + "/api/v1/audit_events/query ")) {
      return error(404, "No such route");
    }
    return answer(
        String.valueOf(request.getHeaders().get("Authorization")), request.getBody().utf8());
  }

  public static MockResponse answer(String authorization, String body) {
    FakeTenant tenant = TENANTS.get(authorization);
    // As a careless server might, it repeats the token.
    return tenant == null
        ? error(401, "Invalid credentials: " + authorization)
        : tenant.answer(JsonMapper.shared().readTree(body));
  }
}
