package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.format.EventFormat;
import dev.auditgateway.query.FilterInput;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/**
 * All that a kind of destination checks, and builds its sink from.
 *
 * @param prefix the start of the settings' names, such as {@code audit.destinations.soc}
 * @param publicUrl the address at which people reach the gateway, or null if it is not set
 * @param gatewayName tells people which tenant a message is about; may be empty
 */
public record SinkSettings(
    String prefix,
    ReceiverSettings receiver,
    FilterInput filter,
    boolean hasThreshold,
    @Nullable HttpUrl publicUrl,
    String gatewayName) {

  /** The full name of a setting, such as {@code audit.destinations.soc.url} for {@code url}. */
  String nameOf(String key) {
    return prefix + "." + key;
  }

  EventFormat formatOrDefault() {
    return requireNonNullElse(receiver.format(), EventFormat.JSON);
  }
}
