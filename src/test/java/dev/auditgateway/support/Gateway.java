package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.GatewayApplication;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.ApplicationContextFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** The whole gateway on a real port, pointed at the {@link FakeUpstream}. */
public final class Gateway implements GatewayUnderTest {

  static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private static final Map<List<String>, Gateway> SHARED = new HashMap<>();

  private final int port;
  private final int managementPort;
  private final Runnable stop;
  private final HostedNames names;

  Gateway(int port, Runnable stop) {
    this(port, port, stop, new HostedNames());
  }

  private Gateway(int port, int managementPort, Runnable stop, HostedNames names) {
    this.names = names;
    this.managementPort = managementPort;
    this.port = port;
    this.stop = stop;
  }

  /** A gateway with the cache off, so that calls can be counted. Tests share it. */
  public static Gateway uncached() {
    return shared("audit.cache.ttl=0s");
  }

  /** One that stays up for all tests that ask for the same settings. */
  public static synchronized Gateway shared(String... settings) {
    return SHARED.computeIfAbsent(List.of(settings), unused -> start(settings));
  }

  /** One of the caller's own, to be closed. Each setting is {@code name=value}. */
  public static Gateway start(String... settings) {
    return start(beans -> {}, settings);
  }

  /** A gateway for {@link IndexedEngines}. */
  static Gateway on(AutoAdvancingClock clock, String... settings) {
    return start(clock::replaceTimeIn, settings);
  }

  private static Gateway start(
      ApplicationContextInitializer<GenericApplicationContext> moreBeans, String... settings) {
    SpringApplication application = new SpringApplication(GatewayApplication.class);
    application.setApplicationContextFactory(
        ApplicationContextFactory.of(CacheKeepingContext::new));
    application.addInitializers(moreBeans);
    ConfigurableApplicationContext context =
        application.run(arguments(settings).toArray(String[]::new));
    return new Gateway(
        context.getEnvironment().getRequiredProperty("local.server.port", Integer.class),
        context.getEnvironment().getProperty("local.management.port", Integer.class, 0),
        context::close,
        new HostedNames(settings));
  }

  public static List<String> arguments(String... settings) {
    // Whatever endpoint, token or proxy the machine has, no test may use them.
    Map<String, String> all =
        new HashMap<>(
            Map.of(
                "server.port",
                "0",
                "REINFER_ENDPOINT",
                FakeUpstream.endpoint(),
                "REINFER_TOKEN",
                "",
                "HTTPS_PROXY",
                "",
                "NO_PROXY",
                "",
                "audit.upstream.check-at-start",
                "false",
                "audit.index.warm-up",
                "0s"));
    for (String setting : settings) {
      all.put(
          setting.substring(0, setting.indexOf('=')), setting.substring(setting.indexOf('=') + 1));
    }
    return all.entrySet().stream()
        .map(entry -> "--" + entry.getKey() + "=" + entry.getValue())
        .toList();
  }

  HostedNames names() {
    return names;
  }

  public int port() {
    return port;
  }

  /** The same gateway, on its {@code management.server.port}. */
  public Gateway management() {
    return new Gateway(managementPort, stop);
  }

  public URI uri(String path) {
    return URI.create("http://127.0.0.1:" + port + path);
  }

  public Client as(FakeTenant tenant) {
    return as(tenant.token());
  }

  public Client as(String token) {
    return new Client(this, token);
  }

  @Override
  public Client anonymously() {
    return new Client(this, null);
  }

  /** Headers are names and values in turn. */
  public HttpResponse<String> get(String path, String... headers) {
    return send(HttpRequest.newBuilder(uri(path)), headers);
  }

  public HttpResponse<String> post(String json, String... headers) {
    return send(jsonRequest(HttpRequest.BodyPublishers.ofString(json)), headers);
  }

  public HttpRequest.Builder jsonRequest(HttpRequest.BodyPublisher body) {
    return HttpRequest.newBuilder(uri("/graphql"))
        .header("Content-Type", "application/json")
        .POST(body);
  }

  public HttpResponse<String> send(HttpRequest.Builder request, String... headers) {
    if (headers.length > 0) {
      request.headers(headers);
    }
    try {
      return HTTP.send(
          request.timeout(Duration.ofSeconds(60)).build(), HttpResponse.BodyHandlers.ofString());
    } catch (IOException | InterruptedException failure) {
      throw new IllegalStateException(failure);
    }
  }

  /** The status for a request written by hand, with headers that the JDK's client forbids. */
  public int status(String methodAndPath, String... headerLines) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.setSoTimeout(10_000);
      socket
          .getOutputStream()
          .write(
              (methodAndPath + " HTTP/1.1\r\n" + String.join("\r\n", headerLines) + "\r\n\r\n")
                  .getBytes(UTF_8));
      return Integer.parseInt(
          new String(socket.getInputStream().readNBytes(12), UTF_8)
              .substring("HTTP/1.1 ".length()));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** The status of a WebSocket handshake with one more header. */
  public int handshake(String headerLine) {
    return status(
        "GET /graphql",
        "Host: 127.0.0.1:" + port,
        "Upgrade: websocket",
        "Connection: Upgrade",
        "Sec-WebSocket-Version: 13",
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
        "Sec-WebSocket-Protocol: graphql-transport-ws",
        headerLine);
  }

  @Override
  public String scrape() {
    return get("/actuator/prometheus").body();
  }

  /** A control: returns once another credential's log has been polled this many times. */
  public void awaitPollsOfAnotherLog(int polls) {
    FakeTenant other = FakeUpstream.tenant(List.of());
    try (Subscriber subscriber =
        as(other).subscribe(Subscriber.Transport.WEBSOCKET, Subscriber.FOLLOW)) {
      await().until(() -> other.calls() > polls);
      assertThat(subscriber.results()).isEmpty();
    }
  }

  /** A shared gateway that has met a wrong clock must be left with the right time. */
  public void resetPlatformClock() {
    as(FakeUpstream.tenant(List.of())).readClock();
  }

  @Override
  public void close() {
    stop.run();
  }
}
