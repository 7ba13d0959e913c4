package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.format.EventFormat;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import okhttp3.Headers;
import okio.Buffer;

/** Splunk's HTTP Event Collector: one object for each event, one after another. */
public final class SplunkSink extends HttpSink {

  private static final Pattern PASTED_PATH =
      Pattern.compile("(/+services/collector(/event|/raw)?(/1\\.0)?)?/*$");

  /** The collector's codes for a wrong set-up, which come with HTTP 400 as bad data does. */
  private static final Map<Integer, String> REMEDIES =
      Map.of(
          7, "Splunk does not let the token write to its index.",
          10, "Turn off indexer acknowledgement for the token.",
          11, "Turn off indexer acknowledgement for the token.");

  private final EventFormat format;
  private final Headers authorization;
  private final String metadata;

  public SplunkSink(Endpoint endpoint, String token, EventFormat format, Clock clock) {
    super(endpoint.withPath("/services/collector/event", PASTED_PATH), clock);
    this.format = format;
    this.authorization = Headers.of("Authorization", "Splunk " + token);
    this.metadata =
        ",\"source\":\"%s\",\"sourcetype\":\"audit_gateway:%s\",\"event\":"
            .formatted(SOURCE, format.name().toLowerCase(Locale.ROOT));
  }

  @Override
  public byte[] encode(EventEdge edge, EntityDirectory entities) {
    return new Buffer()
        .writeUtf8("{\"time\":" + edge.node().second() + metadata)
        .write(format.encode(edge, entities))
        .writeUtf8("}")
        .readByteArray();
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    Answer answer = post(Message.join("", batch, "\n", "").snapshot(), authorization);
    int code = answer.json().path("code").asInt(0);
    String remedy = REMEDIES.get(code);
    if (remedy != null || (answer.isSuccess() && code != 0)) {
      throw failure(
          answer,
          Kind.REFUSAL,
          "Its code is "
              + code
              + ". "
              + requireNonNullElse(remedy, "Check " + setting("url") + "."));
    }
    checkTaken(answer);
    return 0;
  }
}
