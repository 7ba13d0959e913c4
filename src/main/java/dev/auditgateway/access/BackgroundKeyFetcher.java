package dev.auditgateway.access;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpRequest;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Calls the identity provider on a background thread. Spring Security would fetch keys on the
 * request's thread, so a provider that hung would soon hold all of Tomcat's threads. Here such a
 * fetch fails at once with a {@link PendingException}, and the token is checked again when the
 * answer has come.
 *
 * <p>A token with an unknown key id makes Spring Security fetch the keys again, and anyone can make
 * up such a token. So the provider's response is reused for 30 seconds, unless it is {@linkplain
 * #forget forgotten}.
 */
@Component
class BackgroundKeyFetcher implements ClientHttpRequestInterceptor {

  /** How long a request waits for the provider. */
  static final Duration MAX_WAIT = Duration.ofSeconds(3);

  static final String TOO_SLOW = "No answer within " + MAX_WAIT.toSeconds() + " s";

  private static final Duration MAX_CALL_AGE = Duration.ofSeconds(30);

  private final Map<URI, Call> calls = new HashMap<>();
  private final SimpleAsyncTaskExecutor threads = new SimpleAsyncTaskExecutor("key-fetch-");
  private final Clock clock;

  private record Call(Instant startedAt, CompletableFuture<ClientHttpResponse> answer) {}

  /** The provider has been asked, and has yet to answer. */
  static final class PendingException extends IOException {
    private final CompletableFuture<?> answer;

    private PendingException(CompletableFuture<?> answer) {
      this.answer = answer;
    }

    /** Completes when the provider has answered, or fails if it could not be reached. */
    Mono<Void> answered() {
      // A request that stops waiting cancels only its copy, since others share the answer.
      return Mono.fromFuture(answer.copy()).then();
    }
  }

  BackgroundKeyFetcher(Clock clock) {
    this.clock = clock;
    threads.setDaemon(true);
  }

  @Override
  public synchronized ClientHttpResponse intercept(
      HttpRequest request, byte[] body, ClientHttpRequestExecution execution) throws IOException {
    Instant now = clock.instant();
    calls
        .values()
        .removeIf(
            call ->
                call.answer.isCompletedExceptionally()
                    || call.startedAt.plus(MAX_CALL_AGE).isBefore(now));
    Call call = calls.get(request.getURI());
    if (call == null) {
      call = new Call(now, start(request, body, execution));
      calls.put(request.getURI(), call);
    } else if (call.answer.isDone()) {
      return call.answer.join();
    } else if (call.startedAt.plus(MAX_WAIT).isBefore(now)) {
      throw new InterruptedIOException(TOO_SLOW);
    }
    throw new PendingException(call.answer);
  }

  /** Drops the answers that have come, so that the provider can be asked again at once. */
  synchronized void forget() {
    calls.values().removeIf(call -> call.answer.isDone());
  }

  private CompletableFuture<ClientHttpResponse> start(
      HttpRequest request, byte[] body, ClientHttpRequestExecution execution) {
    return threads.submitCompletable(
        () -> {
          try (ClientHttpResponse response = execution.execute(request, body)) {
            return new ResponseCopy(response);
          }
        });
  }

  /** A copy of a response, which can be read any number of times. */
  private static final class ResponseCopy implements ClientHttpResponse {
    private final HttpStatusCode status;
    private final HttpHeaders headers;
    private final byte[] body;

    ResponseCopy(ClientHttpResponse response) throws IOException {
      this.status = response.getStatusCode();
      this.headers = response.getHeaders();
      this.body = status.is2xxSuccessful() ? response.getBody().readAllBytes() : new byte[0];
    }

    @Override
    public HttpStatusCode getStatusCode() {
      return status;
    }

    @Override
    public String getStatusText() {
      return "";
    }

    @Override
    public HttpHeaders getHeaders() {
      return headers;
    }

    @Override
    public InputStream getBody() {
      return new ByteArrayInputStream(body);
    }

    @Override
    public void close() {}
  }
}
