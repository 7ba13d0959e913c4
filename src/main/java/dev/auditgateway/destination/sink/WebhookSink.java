package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.format.EventFormat;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.settings.NamedSettings;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.Timestamps;
import java.time.Clock;
import java.util.List;
import okhttp3.Headers;
import okio.Buffer;
import okio.ByteString;
import org.jspecify.annotations.Nullable;

/** Sends each batch as one Standard Webhooks message, signed with HMAC-SHA256. */
final class WebhookSink extends HttpSink {

  private static final int ID_BYTES = 16;

  private final ByteString key;
  private final EventFormat format;

  private WebhookSink(Endpoint endpoint, ByteString key, EventFormat format, Clock clock) {
    super(endpoint, clock);
    this.key = key;
    this.format = format;
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    return format.encode(outgoing);
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    long latest = batch.stream().mapToLong(Message::second).max().orElseThrow();
    String start =
        "{\"type\":\"audit.events\",\"timestamp\":\"%s\",\"data\":["
            .formatted(Timestamps.format(latest));
    ByteString body = Message.join(start, batch, ",", "]}").snapshot();
    String id = idOf(batch);
    String now = Long.toString(clock.instant().getEpochSecond());
    String signature =
        new Buffer().writeUtf8(id + "." + now + ".").write(body).hmacSha256(key).base64();
    Answer answer =
        post(
            body,
            Headers.of(
                "webhook-id",
                id,
                "webhook-timestamp",
                now,
                "webhook-signature",
                "v1," + signature));
    checkAcknowledged(
        answer, /* isAcknowledgement= */ true); // The specification asks only for a 2xx.
    return 0;
  }

  /** The same events to the same destination get the same id, even after a restart. */
  private String idOf(List<Message> batch) {
    Buffer ids = new Buffer().writeUtf8(NamedSettings.lettersOf(endpoint.setting()));
    batch.forEach(message -> ids.writeByte(0).writeUtf8(message.arrival().eventId()));
    return "msg_" + ids.sha256().substring(0, ID_BYTES).hex();
  }

  @Override
  String credentialKey() {
    return "secret";
  }

  /** A webhook's {@code secret} is the key with which each request is signed. */
  static final class Factory extends SinkFactory {

    private static final String SECRET_PREFIX = "whsec_";
    private static final int MIN_KEY_BYTES = 24;

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      return new WebhookSink(
          endpoint,
          requireNonNull(keyOf(settings.receiver().secret())),
          settings.formatOrDefault(),
          clock);
    }

    @Override
    List<String> optionalSettings() {
      return List.of("secret", "format", "headers");
    }

    @Override
    void checkOtherSettings(SinkSettings settings, SettingsCheck check) {
      check.require(
          keyOf(settings.receiver().secret()) != null,
          settings.nameOf("secret")
              + " must be whsec_ and then at least 24 bytes in Base64. To make one: echo whsec_$(openssl rand -base64 32)");
    }

    /** Returns null unless the secret has the form and the length that the specification asks. */
    private static @Nullable ByteString keyOf(String secret) {
      ByteString key =
          secret.startsWith(SECRET_PREFIX)
              ? ByteString.decodeBase64(secret.substring(SECRET_PREFIX.length()))
              : null;
      return key != null && key.size() >= MIN_KEY_BYTES ? key : null;
    }
  }
}
