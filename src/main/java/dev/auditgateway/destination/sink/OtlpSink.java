package dev.auditgateway.destination.sink;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.format.EventFormat;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.OutgoingEvent;
import java.io.ByteArrayOutputStream;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import okhttp3.Headers;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Sends OpenTelemetry logs over OTLP/HTTP, in JSON. Each event is the body of one record. */
final class OtlpSink extends HttpSink {

  private static final Pattern PASTED_PATH = Pattern.compile("(/+v1/logs)?/*$");
  private static final Set<Integer> RETRYABLE = Set.of(429, 502, 503, 504);
  private static final int SEVERITY_INFO = 9;
  private static final int SEVERITY_WARN = 13;
  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private static final String BEFORE_RECORDS =
      """
      {"resourceLogs":[{\
      "resource":{"attributes":[{"key":"service.name","value":{"stringValue":"%1$s"}}]},\
      "scopeLogs":[{"scope":{"name":"%1$s"},"logRecords":[\
      """
          .formatted(SOURCE);

  private final EventFormat format;

  private OtlpSink(Endpoint endpoint, EventFormat format, Clock clock) {
    super(endpoint.withPath("/v1/logs", PASTED_PATH), clock);
    this.format = format;
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    AuditEvent event = outgoing.event();
    boolean failed = EventCatalogue.describe(event.eventType()).failed();
    byte[] body = format.encode(outgoing);
    ByteArrayOutputStream record = new ByteArrayOutputStream(2 * body.length);
    try (JsonGenerator json = JsonMapper.shared().createGenerator(record)) {
      json.writeStartObject()
          .writeStringProperty("timeUnixNano", nanos(event.second()))
          .writeStringProperty("observedTimeUnixNano", nanos(clock.instant().getEpochSecond()))
          .writeNumberProperty("severityNumber", failed ? SEVERITY_WARN : SEVERITY_INFO)
          .writeStringProperty("severityText", failed ? "WARN" : "INFO")
          .writeStringProperty("eventName", event.eventType());
      json.writeObjectPropertyStart("body").writeName("stringValue");
      json.writeUTF8String(body, 0, body.length).writeEndObject();
      json.writeArrayPropertyStart("attributes").writeStartObject();
      json.writeStringProperty("key", "log.record.uid").writeObjectPropertyStart("value");
      json.writeStringProperty("stringValue", event.id()).writeEndObject();
      json.writeEndObject().writeEndArray().writeEndObject();
    }
    return record.toByteArray();
  }

  /**
   * A date whose nanoseconds overflow a long becomes 0, which OTLP reads as unknown. The record's
   * body still has the date.
   */
  private static String nanos(long second) {
    return Long.toString(
        second > Long.MAX_VALUE / NANOS_PER_SECOND ? 0 : second * NANOS_PER_SECOND);
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    Answer answer =
        post(Message.join(BEFORE_RECORDS, batch, ",", "]}]}]}").snapshot(), Headers.of());
    checkAcknowledged(answer, isExportResponse(answer));
    long rejected = answer.json().path("partialSuccess").path("rejectedLogRecords").asLong(0);
    if (rejected >= batch.size()) {
      // The receiver itself may be at fault. It accepted no record, so sending the batch again
      // cannot duplicate one.
      throw failure(answer, Kind.CONTENT, "It rejects every record. Its own log may say why.");
    }
    return (int) Math.max(0, rejected);
  }

  /**
   * OTLP acknowledges with an object whose only possible field is {@code partialSuccess}. Some
   * receivers send a 204 instead, or an empty protobuf message.
   */
  private static boolean isExportResponse(Answer answer) {
    if (answer.text().isEmpty()) {
      return answer.status() == 204 || answer.subtype().equals("x-protobuf");
    }
    JsonNode json = answer.json();
    return json.isObject() && Set.of("partialSuccess").containsAll(json.propertyNames());
  }

  @Override
  boolean isOutage(int status) {
    return RETRYABLE.contains(status);
  }

  /**
   * OTLP has no {@code secret}, since each receiver wants its credential in a header of its own.
   */
  static final class Factory extends SinkFactory {

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      return new OtlpSink(endpoint, settings.formatOrDefault(), clock);
    }
  }
}
