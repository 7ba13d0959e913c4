package dev.auditgateway.upstream.http;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.observability.AnomalyReporter;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okio.BufferedSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** Wraps OkHttp in a cancellable {@link Mono}, and limits the heap that responses take. */
public class HttpTransport implements AutoCloseable {
  // Operators filter by this name, so it does not follow the class.
  private static final Logger logger =
      LoggerFactory.getLogger("dev.auditgateway.upstream.HttpCalls");

  /** While the heap share is full, the rest of a large response is left unread for this long. */
  private static final Duration HEAP_WAIT_TIMEOUT = Duration.ofSeconds(3);

  private final OkHttpClient client;
  private final long maxBytes;
  private final HeapBudget heap;
  private final AnomalyReporter anomalies;
  private final Clock clock;
  private final Executor workers;

  /** Parsed JSON can be twenty times its text, so large responses are used one at a time. */
  private final ExecutorService largeResponseWorker =
      Executors.newSingleThreadExecutor(new CustomizableThreadFactory("large-answers-"));

  public HttpTransport(
      OkHttpClient client,
      long maxBytes,
      Executor workers,
      HeapBudget heap,
      AnomalyReporter anomalies,
      Clock clock) {
    this.client = client;
    this.maxBytes = maxBytes;
    this.workers = workers;
    this.heap = heap;
    this.anomalies = anomalies;
    this.clock = clock;
  }

  public Mono<BufferedResponse> send(Request request) {
    return send(client, request);
  }

  /** Fails as a request would if no connection can be made, but sends none. */
  public Mono<Void> connect(HttpUrl url) {
    ConnectOnlyInterceptor attempt = new ConnectOnlyInterceptor();
    return send(attempt.applyTo(client), new Request.Builder().url(url).build())
        .onErrorComplete(failure -> attempt.hasConnected())
        .then();
  }

  private Mono<BufferedResponse> send(OkHttpClient sender, Request request) {
    return Mono.create(
        sink -> {
          Call call = sender.newCall(request);
          ResponseReader reader = new ResponseReader(sink, clock.instant());
          sink.onCancel(
              () -> {
                reader.abandon();
                call.cancel();
              });
          call.enqueue(reader);
        });
  }

  @Override
  public void close() {
    client.dispatcher().cancelAll();
    client.dispatcher().executorService().shutdown();
    largeResponseWorker.shutdown();
    client.connectionPool().evictAll();
  }

  private final class ResponseReader implements Callback {
    private volatile @Nullable MonoSink<BufferedResponse> listener;
    private final Instant sentAt;
    private final HeapAccount account = heap.open(HeapBudget.Use.RESPONSES);

    ResponseReader(MonoSink<BufferedResponse> sink, Instant sentAt) {
      this.listener = sink;
      this.sentAt = sentAt;
    }

    /**
     * Drops the sink of a cancelled call. If a hedged attempt has won, the sink would keep that
     * attempt's page in the heap while this response waits for a worker.
     */
    void abandon() {
      listener = null;
    }

    @Override
    public void onResponse(Call call, Response response) {
      BufferedResponse buffered;
      try (response) {
        buffered = read(response);
      } catch (IOException cutOff) {
        onFailure(call, cutOff);
        return;
      } catch (AuditException refusal) {
        deliver(workers, sink -> sink.error(refusal));
        return;
      }
      // Deliver only now that the connection is back in the pool, so the next call can reuse it.
      boolean isLarge = HeapSizes.isLargeResponse(buffered.body().size());
      deliver(isLarge ? largeResponseWorker : workers, sink -> sink.success(buffered));
    }

    @Override
    public void onFailure(Call call, IOException failure) {
      if (call.isCanceled()) {
        account.close();
        return; // Nobody is listening.
      }
      logger.debug(
          "No complete answer from {}: {}",
          call.request().url().redact(),
          failure.getClass().getSimpleName());
      deliver(workers, sink -> sink.error(NetworkFailures.describe(failure, call.request().url())));
    }

    private void deliver(Executor executor, Consumer<MonoSink<BufferedResponse>> signal) {
      executor.execute(
          () -> {
            try (account) {
              MonoSink<BufferedResponse> sink = listener;
              if (sink != null) {
                signal.accept(sink);
              }
            }
          });
    }

    private BufferedResponse read(Response response) throws IOException {
      Instant receivedAt = clock.instant();
      Instant date = response.headers().getInstant("Date");
      long length = response.body().contentLength();
      BufferedSource body = response.body().source();
      if (body.request(HeapSizes.ORDINARY_RESPONSE + 1)) {
        reserveHeap(length < 0 ? maxBytes : Math.min(length, maxBytes));
      }
      if (body.request(maxBytes + 1)) {
        throw new MisconfiguredException(
            "The upstream's response is larger than audit.upstream.max-response-size. Raise that, or lower audit.upstream.page-size.");
      }
      account.release(length < 0 ? maxBytes - body.getBuffer().size() : 0);
      return new BufferedResponse(
          response.code(),
          body.readByteString(),
          length >= 0 || response.header("Transfer-Encoding") != null,
          RetryAfterHeader.read(response.headers(), receivedAt),
          new BufferedResponse.Timing(sentAt, receivedAt, date));
    }

    private void reserveHeap(long bytes) throws InterruptedIOException {
      try {
        if (account.tryHold(bytes, HEAP_WAIT_TIMEOUT)) {
          return;
        }
      } catch (InterruptedException stopping) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
      throw anomalies.reportLargeResponses();
    }
  }
}
