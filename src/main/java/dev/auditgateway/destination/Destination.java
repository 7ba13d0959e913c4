package dev.auditgateway.destination;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.destination.sink.WebhookSink;
import dev.auditgateway.format.EventFormat;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.DateTimeInput;
import dev.auditgateway.query.FilterConditions;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.PastedText;
import dev.auditgateway.upstream.http.SafeUrls;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One of {@code audit.destinations}. An empty string is an absent setting. Only {@link #check} may
 * be called before the settings have passed it.
 *
 * @param url a secret too, since Slack's is
 * @param start {@code now}, {@code beginning} or a timestamp
 * @param headers sent with every request
 * @param sslBundle the Spring SSL bundle whose certificates to trust
 * @param batchSize the most events in a request
 */
record Destination(
    @Nullable DestinationType type,
    @DefaultValue("") String url,
    @DefaultValue("") String secret,
    @Nullable EventFormat format,
    @DefaultValue("") String start,
    @DefaultValue FilterConditions filter,
    @DefaultValue Map<String, String> headers,
    @DefaultValue("") String sslBundle,
    @Nullable Integer batchSize,
    @DefaultValue("true") boolean personalData) {

  static final int MAX_BATCH_SIZE = 10_000;

  private static final Pattern SYSLOG_URL =
      Pattern.compile("(?:tcp|(tls))://([^/?#@]+?)(?::(\\d+))?/*", Pattern.CASE_INSENSITIVE);
  private static final Pattern HEADER_NAME = Pattern.compile("[\\w-]+");
  private static final Pattern HEADER_VALUE = Pattern.compile("[ -~]+");
  private static final Pattern OWN_HEADER =
      Pattern.compile(
          "host|connection|transfer-encoding|(content|webhook)-.*", Pattern.CASE_INSENSITIVE);

  Destination {
    url = PastedText.clean(url);
    secret = PastedText.clean(secret).replaceFirst("(?i)^Splunk\\s+", "");
    start = PastedText.clean(start);
    sslBundle = PastedText.clean(sslBundle);
    Map<String, String> cleaned = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    // Spring reads the variable ..._HEADERS_X_API_KEY as the key x.api.key.
    headers.forEach((name, value) -> cleaned.put(name.replace('.', '-'), PastedText.clean(value)));
    headers = cleaned;
  }

  DestinationType kind() {
    return requireNonNull(type);
  }

  EventFormat eventFormat() {
    return requireNonNullElse(format, EventFormat.JSON);
  }

  DestinationFilter eventFilter() {
    return new DestinationFilter(filter);
  }

  int maxBatchSize() {
    return requireNonNullElse(batchSize, kind().defaultBatchSize());
  }

  Visibility visibility() {
    return new Visibility(null, personalData);
  }

  /** The first second of the destination's events, or empty for now. */
  OptionalLong startSecond() {
    return switch (start.toLowerCase(Locale.ROOT)) {
      case "", "now" -> OptionalLong.empty();
      case "beginning" -> OptionalLong.of(TimeRange.EARLIEST);
      default ->
          OptionalLong.of(TimeRange.between(DateTimeInput.parse(start).toInstant(), null).from());
    };
  }

  /** Null if it is malformed. For syslog, https stands for TLS, and http for plain TCP. */
  @Nullable HttpUrl address() {
    if (type != DestinationType.SYSLOG) {
      return HttpUrl.parse(url);
    }
    Matcher parts = SYSLOG_URL.matcher(url);
    if (!parts.matches()) {
      return null;
    }
    boolean isTls = parts.group(1) != null;
    return HttpUrl.parse(
        (isTls ? "https://" : "http://")
            + parts.group(2)
            + ":"
            + requireNonNullElse(parts.group(3), isTls ? "6514" : "514"));
  }

  /** No problem quotes a value, since a secret may have been put under any key. */
  void check(String setting, SettingsCheck check) {
    check.require(
        type != null, setting + ".type must be set, to splunk, otlp, webhook, syslog or slack.");
    if (type == null) {
      return;
    }
    checkUrl(setting, check);
    checkSecret(setting + ".secret", check);
    headers.forEach((name, value) -> checkHeader(setting + ".headers", name, value, check));
    eventFilter().check(setting + ".filter", personalData, check);
    try {
      startSecond();
    } catch (AuditException malformed) {
      check.require(
          false,
          setting
              + ".start must be now, beginning, or a time with its offset, such as 2026-03-01T00:00:00Z.");
    }
    check
        .require(
            maxBatchSize() > 0 && maxBatchSize() <= MAX_BATCH_SIZE,
            setting + ".batch-size must be from 1 to " + MAX_BATCH_SIZE + ".")
        .require(
            type != DestinationType.SLACK || format == null,
            setting + ".format does not apply to slack, which gets sentences.")
        .require(
            type != DestinationType.SLACK || eventFilter().hasCondition(),
            setting + ".filter must be set, or every event would go to the channel.");
  }

  private void checkUrl(String setting, SettingsCheck check) {
    HttpUrl address = address();
    String rule =
        type == DestinationType.SYSLOG
            ? "tls://HOST:PORT (tcp:// only on loopback)."
            : "an https:// address (http:// only on loopback) with no user name or fragment.";
    check
        .resolved(setting + ".url", url)
        .require(address != null && SafeUrls.isSafe(address), setting + ".url must be " + rule)
        .require(
            address == null || address.isHttps() || sslBundle.isEmpty(),
            setting + ".ssl-bundle is set, but its url does not use TLS.");
  }

  private void checkSecret(String key, SettingsCheck check) {
    check.resolved(key, secret);
    switch (kind()) {
      case SPLUNK ->
          check.require(
              BearerTokens.isWellFormed(secret),
              key + " must be the collector's token: printable ASCII with no spaces.");
      case WEBHOOK ->
          check.require(
              WebhookSink.keyOf(secret) != null,
              key
                  + " must be whsec_ and then at least 24 bytes in Base64. To make one: echo whsec_$(openssl rand -base64 32)");
      case OTLP, SYSLOG, SLACK ->
          check.require(
              secret.isEmpty(),
              "%s does not apply to %s.%s"
                  .formatted(key, type, type == DestinationType.OTLP ? " Use its headers." : ""));
    }
  }

  private void checkHeader(String key, String name, String value, SettingsCheck check) {
    boolean isName = HEADER_NAME.matcher(name).matches();
    // With no value, the value may have run into the name.
    String header = isName && !value.isEmpty() ? key + "." + name : "Each of " + key;
    check
        .resolved(header, value)
        .require(type != DestinationType.SYSLOG, key + " do not apply to syslog.")
        .require(
            isName && HEADER_VALUE.matcher(value).matches(),
            header + " must have a plain name, and a value of printable ASCII.")
        .require(
            !OWN_HEADER.matcher(name).matches()
                && !(type == DestinationType.SPLUNK && name.equalsIgnoreCase("Authorization")),
            header + " is set by the gateway itself.");
  }

  @Override
  public String toString() {
    return "Destination[" + type + "]";
  }
}
