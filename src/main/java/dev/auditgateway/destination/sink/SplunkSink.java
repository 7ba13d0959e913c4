package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.format.EventFormat;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.BearerTokens;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import okhttp3.Headers;
import okio.Buffer;
import org.jspecify.annotations.Nullable;

/** Sends to Splunk's HTTP Event Collector. A request has one JSON object for each event. */
final class SplunkSink extends HttpSink {

  private static final Pattern PASTED_PATH =
      Pattern.compile("(/+services/collector(/event|/raw)?(/1\\.0)?)?/*$");

  /**
   * The codes with which the collector accepts events. Codes 24 and 25 also warn that its queue is
   * nearly full.
   */
  private static final Set<Integer> ACCEPTED_CODES = Set.of(0, 24, 25);

  private static final int NO_CODE = -1;

  private final EventFormat format;
  private final Headers authorization;
  private final String metadata;

  private SplunkSink(Endpoint endpoint, String token, EventFormat format, Clock clock) {
    super(endpoint.withPath("/services/collector/event", PASTED_PATH), clock);
    this.format = format;
    this.authorization = Headers.of("Authorization", "Splunk " + token);
    this.metadata =
        ",\"source\":\"%s\",\"sourcetype\":\"audit_gateway:%s\",\"event\":"
            .formatted(SOURCE, format.name().toLowerCase(Locale.ROOT));
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    return new Buffer()
        .writeUtf8("{\"time\":" + outgoing.event().second() + metadata)
        .write(format.encode(outgoing))
        .writeUtf8("}")
        .readByteArray();
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    Answer answer = post(Message.join("", batch, "\n", "").snapshot(), authorization);
    int code = answer.json().path("code").asInt(NO_CODE);
    String remedy = remedyFor(code);
    if (remedy != null
        || (answer.isSuccess() && code != NO_CODE && !ACCEPTED_CODES.contains(code))) {
      throw failure(
          answer,
          Kind.REFUSAL,
          "Its code is "
              + code
              + ". "
              + requireNonNullElse(remedy, "Check " + setting("url") + "."));
    }
    checkAcknowledged(answer, ACCEPTED_CODES.contains(code));
    return 0;
  }

  /**
   * Returns advice if the code means a wrong setting. The status cannot show that, since Splunk
   * also answers bad data with HTTP 400.
   */
  private @Nullable String remedyFor(int code) {
    return switch (code) {
      case 7 -> "Splunk does not let the token write to its index.";
      case 10, 11, 14 -> "Turn off indexer acknowledgement for the token.";
      case 16 ->
          "Take the token out of " + setting("url") + ", and put it in " + setting("secret") + ".";
      case 21, 22 -> "The token is invalid or disabled. Check " + setting("secret") + ".";
      default -> null;
    };
  }

  @Override
  String credentialKey() {
    return "secret";
  }

  /** Splunk's {@code secret} is the collector's token. */
  static final class Factory extends SinkFactory {

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      return new SplunkSink(endpoint, tokenOf(settings), settings.formatOrDefault(), clock);
    }

    @Override
    List<String> optionalSettings() {
      return List.of("secret", "format", "headers");
    }

    @Override
    void checkOtherSettings(SinkSettings settings, SettingsCheck check) {
      check.require(
          BearerTokens.isWellFormed(tokenOf(settings)),
          settings.nameOf("secret")
              + " must be the collector's token: printable ASCII with no spaces.");
    }

    @Override
    boolean isReservedHeader(String name) {
      return name.equalsIgnoreCase("Authorization") || super.isReservedHeader(name);
    }

    /** An operator may paste the header's whole value, which begins with the word Splunk. */
    private static String tokenOf(SinkSettings settings) {
      return settings.receiver().secret().replaceFirst("(?i)^Splunk\\s+", "");
    }
  }
}
