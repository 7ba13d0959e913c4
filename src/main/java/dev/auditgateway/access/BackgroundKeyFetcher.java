package dev.auditgateway.access;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;

/**
 * Calls the identity provider on a background thread. Spring Security fetches keys on the request's
 * thread, so a provider that hung would soon block all of Tomcat's threads. Here a request waits
 * only briefly, and a slow answer is kept for the next request.
 */
final class BackgroundKeyFetcher implements ClientHttpRequestInterceptor {

  private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(3);

  /** An unclaimed answer older than this may be out of date. */
  private static final Duration MAX_CALL_AGE = Duration.ofMinutes(1);

  private final Map<URI, Call> calls = new HashMap<>();
  private final Clock clock;

  private record Call(Instant startedAt, FutureTask<ClientHttpResponse> answer) {}

  BackgroundKeyFetcher(Clock clock) {
    this.clock = clock;
  }

  @Override
  public synchronized ClientHttpResponse intercept(
      HttpRequest request, byte[] body, ClientHttpRequestExecution execution) throws IOException {
    Instant now = clock.instant();
    calls.values().removeIf(call -> call.startedAt.plus(MAX_CALL_AGE).isBefore(now));
    Call call =
        calls.computeIfAbsent(
            request.getURI(), uri -> new Call(now, start(request, body, execution)));
    try {
      ClientHttpResponse response =
          call.answer.get(
              Duration.between(now, call.startedAt.plus(REQUEST_TIMEOUT)).toMillis(),
              TimeUnit.MILLISECONDS);
      calls.remove(request.getURI());
      return response;
    } catch (ExecutionException failure) {
      calls.remove(request.getURI());
      throw new IOException(failure.getCause());
    } catch (TimeoutException stillRunning) {
      throw new InterruptedIOException("No answer within " + REQUEST_TIMEOUT.toSeconds() + " s");
    } catch (InterruptedException stopping) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  private static FutureTask<ClientHttpResponse> start(
      HttpRequest request, byte[] body, ClientHttpRequestExecution execution) {
    FutureTask<ClientHttpResponse> answer =
        new FutureTask<>(
            () -> {
              ClientHttpResponse response = execution.execute(request, body);
              if (response.getStatusCode().is2xxSuccessful()) {
                response.getBody(); // Buffers the body now, on this thread.
              }
              return response;
            });
    Thread thread = new Thread(answer, "key-fetch");
    thread.setDaemon(true);
    thread.start();
    return answer;
  }
}
