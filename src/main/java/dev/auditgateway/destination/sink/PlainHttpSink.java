package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.format.EventFormat;
import dev.auditgateway.query.OutgoingEvent;
import java.time.Clock;
import java.util.List;
import okhttp3.Headers;
import okhttp3.MediaType;
import okio.Buffer;

/** Posts events with no envelope, which is what Datadog, Elastic and Vector take. */
public final class PlainHttpSink extends HttpSink {

  private static final MediaType JSON_LINES = MediaType.get("application/x-ndjson");

  private final EventFormat format;
  private final Body body;

  /** The values of the setting {@code body}. */
  public enum Body {
    /** One event on each line. */
    LINES,
    /** One JSON array of events. */
    ARRAY
  }

  private PlainHttpSink(Endpoint endpoint, EventFormat format, Body body, Clock clock) {
    super(endpoint, clock);
    this.format = format;
    this.body = body;
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    return format.encode(outgoing);
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    Buffer events =
        switch (body) {
          case LINES -> Message.join("", batch, "\n", "\n");
          case ARRAY -> Message.join("[", batch, ",", "]");
        };
    // These receivers share no acknowledgement but the status.
    checkAcknowledged(post(events.snapshot(), Headers.of()), /* isAcknowledgement= */ true);
    return 0;
  }

  @Override
  MediaType contentType() {
    return body == Body.LINES ? JSON_LINES : super.contentType();
  }

  /**
   * There is no {@code secret}, since each receiver wants its credential in a header of its own.
   */
  static final class Factory extends SinkFactory {

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      Body body = requireNonNullElse(settings.receiver().body(), Body.LINES);
      return new PlainHttpSink(endpoint, settings.formatOrDefault(), body, clock);
    }

    @Override
    List<String> optionalSettings() {
      return List.of("format", "headers", "body");
    }
  }
}
