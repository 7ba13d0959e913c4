package dev.auditgateway.destination.sink;

import dev.auditgateway.format.EventFormat;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/**
 * The settings of a destination that say how to talk to its receiver. A setting that is absent is
 * null or empty. To give a kind a setting of its own, add a line here and name it in that kind's
 * {@link SinkFactory#optionalSettings}. Every other kind then refuses the setting.
 *
 * @param url is treated as a secret, since a Slack webhook's URL is one
 * @param headers sent with every request
 * @param sslBundle the Spring SSL bundle whose certificates to trust
 */
public record ReceiverSettings(
    @Nullable DestinationType type,
    @DefaultValue("") String url,
    @DefaultValue("") String sslBundle,
    @DefaultValue("") String secret,
    @Nullable EventFormat format,
    @DefaultValue Map<String, String> headers,
    PlainHttpSink.@Nullable Body body,
    SyslogSink.@Nullable Framing framing) {

  public ReceiverSettings {
    Map<String, String> named = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    // Spring reads the variable ..._HEADERS_X_API_KEY as the key x.api.key.
    headers.forEach((name, value) -> named.put(name.replace('.', '-'), value));
    headers = named;
  }

  /** The keys that the operator has set, such as {@code ssl-bundle}. */
  List<String> givenKeys() {
    return Stream.of(getClass().getRecordComponents())
        .filter(key -> !ObjectUtils.isEmpty(ReflectionUtils.invokeMethod(key.getAccessor(), this)))
        .map(RecordComponent::getName)
        .map(DataObjectPropertyName::toDashedForm)
        .toList();
  }

  /** Leaves out the values, since the URL, the secret and the headers may each hold a token. */
  @Override
  public String toString() {
    return "ReceiverSettings[" + type + "]";
  }
}
