package dev.auditgateway.destination.sink;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.format.EventFormat;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.text.Timestamps;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends RFC 5424 messages over TCP or TLS.
 *
 * <p>Syslog has no acknowledgements, and a write succeeds even if nobody will ever read it. But a
 * receiver closes its side in answer to ours only once it has read everything. So each connection
 * is closed after ten seconds, and a message counts as delivered once it is ten seconds old and its
 * connection has been closed in that way.
 */
public final class SyslogSink implements Sink {

  private static final Logger logger = LoggerFactory.getLogger("audit.destinations");
  private static final Duration CONFIRMATION_DELAY = Duration.ofSeconds(10);

  /** The facility "log audit", with the severities "informational" and "warning". */
  private static final int PRIORITY_INFO = 13 * 8 + 6;

  private static final int PRIORITY_WARNING = 13 * 8 + 4;
  private static final Pattern MSGID = Pattern.compile("[\\w.-]{1,32}");
  private static final Pattern HOSTNAME = Pattern.compile("[!-~]{1,255}");
  private static final String NIL = "-";

  /** rsyslog cannot parse a header with a later date. The message's JSON still has the date. */
  private static final long YEAR_2100 = Instant.parse("2100-01-01T00:00:00Z").getEpochSecond();

  /**
   * No receiver splits a message whose JSON is this short. Every receiver takes 2,048 bytes, of
   * which 512 are left for the header.
   */
  private static final int ALWAYS_WHOLE = 2048 - 512;

  /** After a much longer frame, rsyslog would lose track of the frames that follow. */
  private static final int MAX_MESSAGE = 128 * 1024;

  private final Endpoint endpoint;
  private final EventFormat format;
  private final Framing framing;
  private final String hostname = localHostname();
  private volatile @Nullable SyslogConnection connection;

  /** The values of the setting {@code framing}: the two ways of RFC 6587 to mark off a message. */
  public enum Framing {
    /** The message's length comes first. */
    OCTET_COUNTING,
    /** A line feed comes last. No message has one of its own, since JSON escapes them. */
    NEWLINE
  }

  private SyslogSink(Endpoint endpoint, EventFormat format, Framing framing) {
    this.framing = framing;
    this.endpoint = endpoint;
    this.format = format;
  }

  private static String localHostname() {
    try {
      return orNil(InetAddress.getLocalHost().getHostName(), HOSTNAME);
    } catch (UnknownHostException unknown) {
      return NIL;
    }
  }

  private static String orNil(String field, Pattern allowed) {
    return allowed.matcher(field).matches() ? field : NIL;
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    AuditEvent event = outgoing.event();
    boolean failed = EventCatalogue.describe(event.eventType()).failed();
    String message =
        String.join(
            " ",
            "<" + (failed ? PRIORITY_WARNING : PRIORITY_INFO) + ">1",
            event.second() < YEAR_2100 ? Timestamps.format(event.second()) : NIL,
            hostname,
            HttpSink.SOURCE,
            NIL,
            orNil(event.eventType(), MSGID),
            NIL,
            toAscii(new String(format.encode(outgoing), UTF_8)));
    if (message.length() > MAX_MESSAGE) {
      logger.warn(
          "{}: the event {} is cut to {} bytes. An export has it whole.",
          endpoint.setting(),
          SafeText.quote(event.id()),
          MAX_MESSAGE);
      message = message.substring(0, MAX_MESSAGE);
    }
    String frame = framing == Framing.NEWLINE ? message + "\n" : message.length() + " " + message;
    return frame.getBytes(US_ASCII);
  }

  /**
   * Escapes the JSON to ASCII, since syslog marks UTF-8 with a byte order mark, which JSON parsers
   * refuse. A receiver may also split a long message, and read the remainder as a new message. So a
   * long message has its spaces and {@code <} escaped too, and the remainder cannot pass for a
   * header.
   */
  private static String toAscii(String json) {
    String ascii = escape(json, character -> character > '~');
    return ascii.length() <= ALWAYS_WHOLE
        ? ascii
        : escape(ascii, character -> character == ' ' || character == '<');
  }

  /**
   * Stops at the length where the message will be cut, since escaping can make a large event six
   * times larger.
   */
  private static String escape(String json, IntPredicate needsEscape) {
    StringBuilder escaped = new StringBuilder(Math.min(json.length(), MAX_MESSAGE));
    for (int i = 0; i < json.length() && escaped.length() <= MAX_MESSAGE; i++) {
      char character = json.charAt(i);
      if (needsEscape.test(character)) {
        escaped.append("\\u").append(HexFormat.of().toHexDigits(character));
      } else {
        escaped.append(character);
      }
    }
    return escaped.toString();
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    try {
      SyslogConnection open = connection;
      if (open == null) {
        open = new SyslogConnection(endpoint);
        connection = open;
        open.connect();
      }
      open.write(Message.join("", batch, "", ""));
      return 0;
    } catch (IOException failure) {
      throw broken(failure);
    }
  }

  @Override
  public void probe() throws DeliveryException {
    try (SyslogConnection trial = new SyslogConnection(endpoint)) {
      trial.connect();
      trial.finish();
    } catch (IOException failure) {
      throw endpoint.describe(failure);
    }
  }

  @Override
  public Duration confirmationDelay() {
    return CONFIRMATION_DELAY;
  }

  @Override
  public void confirm(boolean isFinal) throws DeliveryException {
    SyslogConnection open = connection;
    if (open != null && (isFinal || open.age().compareTo(CONFIRMATION_DELAY) >= 0)) {
      try {
        open.finish();
      } catch (IOException failure) {
        throw broken(failure);
      }
      disconnect();
    }
  }

  private void disconnect() {
    close();
    connection = null;
  }

  private DeliveryException broken(IOException failure) {
    disconnect();
    DeliveryException described = endpoint.describe(failure);
    // A receiver hangs up on a message that it cannot read. A subclass means a failure to connect.
    if (failure instanceof EOFException || failure.getClass() == SocketException.class) {
      return new DeliveryException(
          described.kind(),
          "%s If the receiver keeps hanging up, check %s.framing, and the receiver's limit on a message's size."
              .formatted(described.getMessage(), endpoint.setting()));
    }
    return described;
  }

  /**
   * Closes the connection but keeps the reference, so that a later {@link #confirm} fails rather
   * than vouch for its messages.
   */
  @Override
  public void close() {
    SyslogConnection open = connection;
    if (open != null) {
      open.close();
    }
  }

  /** Syslog's {@code url} is a host and a port, and it has neither a secret nor headers. */
  static final class Factory extends SinkFactory {

    private static final Pattern URL =
        Pattern.compile("(?:tcp|(tls))://([^/?#@]+?)(?::(\\d+))?/*", Pattern.CASE_INSENSITIVE);

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      Framing framing = requireNonNullElse(settings.receiver().framing(), Framing.OCTET_COUNTING);
      return new SyslogSink(endpoint, settings.formatOrDefault(), framing);
    }

    /**
     * Turns {@code tls://} into {@code https://}, and {@code tcp://} into {@code http://}. The
     * rules for TLS and proxies can then be the same as for every other kind.
     */
    @Override
    public @Nullable HttpUrl parseUrl(String url) {
      Matcher parts = URL.matcher(url);
      if (!parts.matches()) {
        return null;
      }
      boolean isTls = parts.group(1) != null;
      String port = requireNonNullElse(parts.group(3), isTls ? "6514" : "514");
      return HttpUrl.parse((isTls ? "https://" : "http://") + parts.group(2) + ":" + port);
    }

    @Override
    String urlRule() {
      return "tls://HOST:PORT (tcp:// only on loopback).";
    }

    @Override
    List<String> optionalSettings() {
      return List.of("format", "framing");
    }
  }
}
