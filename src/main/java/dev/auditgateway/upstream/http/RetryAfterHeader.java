package dev.auditgateway.upstream.http;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.time.Instant;
import java.util.regex.Pattern;
import okhttp3.Headers;
import org.jspecify.annotations.Nullable;

/** Reads {@code Retry-After}, in seconds or as a date. */
public final class RetryAfterHeader {
  /** The wait is remembered, so one absurd value must not block a credential for ever. */
  private static final Duration MAX_WAIT = Duration.ofHours(1);

  private static final Pattern SECONDS = Pattern.compile("\\d+(\\.\\d+)?");

  private RetryAfterHeader() {}

  /** A date is compared with the server's own {@code Date}, if it sends one. */
  public static @Nullable Duration read(Headers headers, Instant receivedAt) {
    String value = headers.get("Retry-After");
    if (value == null) {
      return null;
    }
    if (SECONDS.matcher(value).matches()) {
      return bounded(Double.parseDouble(value) * 1000);
    }
    Instant date = headers.getInstant("Retry-After");
    Instant theirNow = requireNonNullElse(headers.getInstant("Date"), receivedAt);
    return date == null || date.isBefore(theirNow)
        ? null
        : bounded((double) Duration.between(theirNow, date).toMillis());
  }

  private static Duration bounded(double millis) {
    return Duration.ofMillis(Math.min((long) millis, MAX_WAIT.toMillis()));
  }
}
