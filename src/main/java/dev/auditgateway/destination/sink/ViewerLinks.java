package dev.auditgateway.destination.sink;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.text.Timestamps;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import okhttp3.HttpUrl;
import org.springframework.util.StringUtils;
import tools.jackson.databind.json.JsonMapper;

/**
 * Writes addresses of the viewer, whose {@code view/url.js} reads them.
 *
 * @param publicUrl the address at which people reach the gateway
 */
record ViewerLinks(HttpUrl publicUrl) {

  HttpUrl toEvent(AuditEvent event) {
    String time = Timestamps.format(event.timestamp().getEpochSecond());
    return with(Map.of("event", List.of(event.id()), "eventTime", List.of(time)));
  }

  /** Lists the filter's events from the first second to the last, both included. */
  HttpUrl toEvents(FilterInput filter, long firstSecond, long lastSecond) {
    Map<String, List<String>> parameters = new TreeMap<>();
    parameters.put("minimum", List.of(Timestamps.format(firstSecond)));
    parameters.put("maximum", List.of(Timestamps.format(lastSecond + 1)));
    filter.conditions().forEach((field, values) -> parameters.put(field.name(), values));
    if (StringUtils.hasText(filter.search())) {
      parameters.put("search", List.of(filter.search()));
    }
    Map<String, Object> nested = filter.toFields();
    nested.keySet().retainAll(List.of("anyOf", "noneOf"));
    if (!nested.isEmpty()) {
      parameters.put("filter", List.of(JsonMapper.shared().writeValueAsString(nested)));
    }
    return with(parameters);
  }

  private HttpUrl with(Map<String, List<String>> parameters) {
    HttpUrl.Builder url = publicUrl.newBuilder().addPathSegment("viewer");
    new TreeMap<>(parameters)
        .forEach((name, values) -> values.forEach(value -> url.addQueryParameter(name, value)));
    return url.build();
  }
}
