package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.format.EventFormat;
import java.util.List;
import java.util.Map;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/**
 * The settings whose rules and meaning depend on the kind of destination. An empty string is an
 * absent setting.
 *
 * @param prefix the start of the settings' names, such as {@code audit.destinations.soc}
 * @param format null if the operator has not set one
 * @param filter the filter's conditions, as parameters of the viewer's URL
 * @param hasFilter whether the filter can leave out any event
 * @param publicUrl the address at which people reach the gateway, or null if it is not set
 * @param gatewayName tells people which tenant a message is about; may be empty
 */
public record SinkSettings(
    String prefix,
    DestinationType type,
    String url,
    String secret,
    @Nullable EventFormat format,
    Map<String, String> headers,
    String sslBundle,
    Map<String, List<String>> filter,
    boolean hasFilter,
    @Nullable HttpUrl publicUrl,
    String gatewayName) {

  /** The full name of a setting, such as {@code audit.destinations.soc.url} for {@code url}. */
  String nameOf(String key) {
    return prefix + "." + key;
  }

  EventFormat formatOrDefault() {
    return requireNonNullElse(format, EventFormat.JSON);
  }

  /** Leaves out the values, since the URL, the secret and the headers may each hold a token. */
  @Override
  public String toString() {
    return "SinkSettings[" + prefix + "]";
  }
}
