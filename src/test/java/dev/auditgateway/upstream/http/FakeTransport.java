package dev.auditgateway.upstream.http;

import dev.auditgateway.support.platform.FakeUpstream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import okhttp3.Request;
import reactor.core.publisher.Mono;

/**
 * Reaches the {@link FakeUpstream} with no socket and no thread, so that a {@link FakeClock}
 * decides when each answer arrives. Its answers have no {@code Date} header.
 */
public final class FakeTransport extends HttpTransport {

  public static final Duration USUAL_LATENCY = Duration.ofMillis(40);

  private final Clock clock;
  private Duration latency = USUAL_LATENCY;
  private int inFlight;
  private int maxInFlight;

  public FakeTransport(Clock clock) {
    super(null, 0, null, null, null, clock);
    this.clock = clock;
  }

  public void setLatency(Duration newLatency) {
    latency = newLatency;
  }

  /** The calls that have been neither answered nor cancelled. */
  public int inFlight() {
    return inFlight;
  }

  public int maxInFlightDuring(Runnable action) {
    maxInFlight = 0;
    action.run();
    return maxInFlight;
  }

  @Override
  public Mono<BufferedResponse> send(Request request) {
    return Mono.using(
        () -> maxInFlight = Math.max(maxInFlight, ++inFlight),
        started -> answer(request),
        ended -> inFlight--);
  }

  private Mono<BufferedResponse> answer(Request request) {
    Instant sentAt = clock.instant();
    MockResponse answer = FakeUpstream.answer(request.header("Authorization"), bodyOf(request));
    if (answer.getOnResponseStart() instanceof SocketEffect.Stall) {
      return Mono.never();
    }
    return Mono.delay(latency)
        .map(
            arrived ->
                new BufferedResponse(
                    answer.getCode(),
                    okio.ByteString.encodeUtf8(FakeUpstream.bodyOf(answer)),
                    true,
                    RetryAfterHeader.read(answer.getHeaders(), clock.instant()),
                    new BufferedResponse.Timing(sentAt, clock.instant(), null)));
  }

  private static String bodyOf(Request request) {
    try (okio.Buffer buffer = new okio.Buffer()) {
      request.body().writeTo(buffer);
      return buffer.readUtf8();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  @Override
  public void close() {}
}
