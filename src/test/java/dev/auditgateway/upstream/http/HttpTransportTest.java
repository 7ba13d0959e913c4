package dev.auditgateway.upstream.http;

import static org.awaitility.Awaitility.await;

import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.support.platform.FakeUpstream;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.ref.WeakReference;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import mockwebserver3.MockWebServer;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

class HttpTransportTest {

  @Test
  void aCancelledResponseThatWaitsItsTurnKeepsNothingOfItsCallersAlive() throws Exception {
    OkHttpClient client = new OkHttpClient();
    AnomalyReporter anomalies = new AnomalyReporter(new SimpleMeterRegistry(), Clock.systemUTC());
    Semaphore turnEnds = new Semaphore(0);
    try (MockWebServer server =
            FakeUpstream.serve(request -> FakeUpstream.json(200, "x".repeat(300_000)));
        HttpTransport http =
            new HttpTransport(
                client, 1_000_000, Runnable::run, new HeapBudget(), anomalies, Clock.systemUTC())) {
      Mono<BufferedResponse> large = http.send(new Request.Builder().url(server.url("/")).build());
      large.subscribe(response -> turnEnds.acquireUninterruptibly());
      await().until(turnEnds::hasQueuedThreads);

      WeakReference<?> callers = cancelOnceRead(large, client);

      await()
          .until(
              () -> {
                System.gc();
                return callers.get() == null;
              });
    } finally {
      turnEnds.release();
    }
  }

  private static WeakReference<?> cancelOnceRead(Mono<BufferedResponse> call, OkHttpClient client) {
    List<BufferedResponse> responses = new ArrayList<>();
    Disposable subscription = call.subscribe(responses::add);
    await().until(() -> client.dispatcher().runningCallsCount() == 0);
    subscription.dispose();
    return new WeakReference<>(responses);
  }
}
