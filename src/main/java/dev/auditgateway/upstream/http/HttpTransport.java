package dev.auditgateway.upstream.http;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.ConnectionPool;
import okhttp3.Dispatcher;
import okhttp3.Headers;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okio.BufferedSource;
import okio.ByteString;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;

/** OkHttp as a cancellable {@link Mono}, with a bound on the size of a response. */
public class HttpTransport implements AutoCloseable {

  // Operators filter by this name, so it does not follow the class.
  private static final Logger log = LoggerFactory.getLogger("dev.auditgateway.upstream.HttpCalls");
  private static final Pattern SECONDS = Pattern.compile("\\d{1,9}");

  private final OkHttpClient client;
  private final long maxBytes;

  /**
   * Answers are used on a few threads, so that under load they wait as bytes rather than as dozens
   * of half-built results. Nothing there blocks; the spare threads keep one large result from
   * holding up the rest.
   */
  private final ExecutorService workers =
      Executors.newFixedThreadPool(
          Runtime.getRuntime().availableProcessors() + 2,
          new CustomizableThreadFactory("answers-"));

  private final Clock clock;

  public HttpTransport(int idleConnections, long maxBytes, Clock clock) {
    // ConcurrencyLimiter bounds the calls. OkHttp would allow five per host and queue the rest
    // unseen.
    Dispatcher dispatcher = new Dispatcher();
    dispatcher.setMaxRequests(Integer.MAX_VALUE);
    dispatcher.setMaxRequestsPerHost(Integer.MAX_VALUE);
    this.client =
        new OkHttpClient.Builder()
            .dispatcher(dispatcher)
            // Idle for less time than load balancers commonly allow before dropping a connection.
            .connectionPool(new ConnectionPool(idleConnections, 30, TimeUnit.SECONDS))
            .followRedirects(false)
            .connectTimeout(Duration.ofSeconds(3))
            // The caller's deadline is the only limit on a slow answer.
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            .pingInterval(Duration.ofSeconds(10))
            .build();
    this.maxBytes = maxBytes;
    this.clock = clock;
  }

  public Mono<BufferedResponse> send(Request request) {
    return Mono.<BufferedResponse>create(
            sink -> {
              Call call = client.newCall(request);
              sink.onCancel(call::cancel);
              call.enqueue(new ResponseReader(sink, clock.instant()));
            })
        .publishOn(Schedulers.fromExecutor(workers));
  }

  @Override
  public void close() {
    client.dispatcher().cancelAll();
    client.dispatcher().executorService().shutdown();
    workers.shutdown();
    client.connectionPool().evictAll();
  }

  private final class ResponseReader implements Callback {

    private final MonoSink<BufferedResponse> sink;
    private final Instant sentAt;

    ResponseReader(MonoSink<BufferedResponse> sink, Instant sentAt) {
      this.sink = sink;
      this.sentAt = sentAt;
    }

    @Override
    public void onResponse(Call call, Response response) {
      BufferedResponse buffered;
      try (response) {
        BufferedSource body = response.body().source();
        if (body.request(maxBytes + 1)) {
          sink.error(
              new AuditException(
                  ErrorCode.UPSTREAM_ERROR,
                  "The upstream's response is larger than audit.upstream.max-response-size. Raise that, or lower audit.upstream.page-size."));
          return;
        }
        buffered = buffered(response, body.readByteString());
      } catch (IOException cutOff) {
        onFailure(call, cutOff);
        return;
      }
      // Only now is the connection back in the pool, for the call that this answer leads to.
      sink.success(buffered);
    }

    @Override
    public void onFailure(Call call, IOException failure) {
      if (call.isCanceled()) {
        return; // Nobody is listening.
      }
      // The exception's own message may quote what the other side sent, so it goes nowhere.
      String cause = failure.getClass().getSimpleName();
      log.debug("No complete answer from {}: {}", call.request().url().redact(), cause);
      sink.error(
          new AuditException(
              ErrorCode.UPSTREAM_UNAVAILABLE,
              "No complete answer came from the upstream (" + cause + "). Try again later."));
    }

    private BufferedResponse buffered(Response response, ByteString body) {
      Instant now = clock.instant();
      Instant theirNow = requireNonNullElse(response.headers().getInstant("Date"), now);
      Duration theirLag = theirNow.isBefore(now) ? Duration.between(theirNow, now) : Duration.ZERO;
      boolean framed =
          response.body().contentLength() >= 0 || response.header("Transfer-Encoding") != null;
      return new BufferedResponse(
          response.code(),
          body,
          framed,
          retryAfter(response.headers(), theirNow),
          sentAt.minus(theirLag).getEpochSecond());
    }
  }

  private static @Nullable Duration retryAfter(Headers headers, Instant theirNow) {
    String value = headers.get("Retry-After");
    if (value != null && SECONDS.matcher(value).matches()) {
      return Duration.ofSeconds(Long.parseLong(value));
    }
    Instant date = headers.getInstant("Retry-After");
    return date == null || date.isBefore(theirNow) ? null : Duration.between(theirNow, date);
  }
}
