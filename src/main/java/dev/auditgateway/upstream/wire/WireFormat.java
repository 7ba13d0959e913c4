package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.SafeText;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Timestamps;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.http.BufferedResponse;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DatabindException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.cfg.CoercionAction;
import tools.jackson.databind.cfg.CoercionInputShape;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.type.LogicalType;

/** The REST API's JSON. Strict about what it knows, so that a wrong shape is never an empty log. */
public final class WireFormat {

  private static final JsonMapper JSON =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .withCoercionConfig(
              LogicalType.Textual,
              text ->
                  text.setCoercion(CoercionInputShape.Integer, CoercionAction.Fail)
                      .setCoercion(CoercionInputShape.Float, CoercionAction.Fail)
                      .setCoercion(CoercionInputShape.Boolean, CoercionAction.Fail))
          .build();

  private static final ObjectReader PAGES = JSON.readerFor(WirePage.class);

  private WireFormat() {}

  /** The API allows no nulls, so what is absent is left out. */
  public static byte[] write(PageQuery query) {
    ObjectNode request = JSON.createObjectNode().put("limit", query.limit());
    if (query.continuation() != null) {
      request.put("continuation", query.continuation());
    }
    TimeRange range = query.range();
    if (!range.equals(TimeRange.ALL)) {
      ObjectNode timestamp = request.putObject("filter").putObject("timestamp");
      if (range.from() > TimeRange.EARLIEST) {
        timestamp.put("minimum", Timestamps.format(range.from()));
      }
      if (range.to() < TimeRange.LATEST) {
        timestamp.put("maximum", Timestamps.format(range.to()));
      }
    }
    return JSON.writeValueAsBytes(request);
  }

  public static UpstreamPage read(BufferedResponse response, String token) {
    WirePage page;
    try {
      page = PAGES.readValue(response.body().toByteArray());
    } catch (JacksonException unreadable) {
      throw failure(unreadable, response);
    }
    if (page == null || !"ok".equals(page.status())) {
      throw WirePage.unusable("its status is not \"ok\"" + explanation(response, token));
    }
    return page.toPage(response.readAt(), response.body().size());
  }

  // Jackson's messages quote the body, which a proxy may have filled with anything.
  private static AuditException failure(JacksonException unreadable, BufferedResponse response) {
    boolean isBrokenOff =
        response.body().size() == 0
            || (response.body().getByte(0) == '{' && !(unreadable instanceof DatabindException));
    if (isBrokenOff && !response.framed()) {
      return new AuditException(
          ErrorCode.UPSTREAM_UNAVAILABLE, "The audit API's answer was cut off. Try again later.");
    }
    return WirePage.unusable(
        unreadable instanceof DatabindException
            ? "it is not a page of audit events"
            : "it is not JSON. Check that REINFER_ENDPOINT is the tenant's API address");
  }

  /** The message of an error body, ready to append and without the token; or nothing. */
  public static String explanation(BufferedResponse response, String token) {
    try {
      JsonNode message = JSON.readTree(response.body().toByteArray()).path("message");
      return message.isString()
          ? ": " + SafeText.quote(message.stringValue().replace(token, "[token]"))
          : "";
    } catch (JacksonException notJson) {
      return "";
    }
  }
}
