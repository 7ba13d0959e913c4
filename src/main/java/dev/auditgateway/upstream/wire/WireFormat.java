package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.text.Timestamps;
import dev.auditgateway.upstream.http.BufferedResponse;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DatabindException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The REST API's JSON. What cannot be repaired is an error, and never an empty log. */
public final class WireFormat {

  static final JsonMapper JSON =
      JsonMapper.builder().propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE).build();

  private WireFormat() {}

  /** The API allows no nulls, so what is absent is left out. */
  public static byte[] write(UpstreamQuery query) {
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

  /**
   * Reads a well-formed page. For anything else it returns empty; use {@link #readWithRepairs}.
   *
   * @param keepsJson whether events get their {@link AuditEvent#json}
   * @param isErased the rows to leave out, as if the platform had not sent them
   */
  public static Optional<UpstreamPage> readIfClean(
      BufferedResponse response, boolean keepsJson, Predicate<Entity> isErased) {
    try {
      return Optional.of(
              StrictJson.read(JSON.createParser(response.body().toByteArray()), WirePage::read))
          .filter(WirePage::isOk)
          .map(page -> page.toPage(response.body().size(), keepsJson, isErased));
    } catch (JacksonException | AuditException notClean) {
      return Optional.empty();
    }
  }

  /**
   * Reads a malformed page, at several times the cost, or throws if that would take a guess.
   *
   * @param onBlemish is told what was wrong
   */
  public static UpstreamPage readWithRepairs(
      BufferedResponse response,
      boolean keepsJson,
      Predicate<Entity> isErased,
      String token,
      Consumer<String> onBlemish) {
    Set<String> blemishes = new TreeSet<>();
    WirePage repaired = repair(response, blemishes);
    if (repaired == null || !repaired.isOk()) {
      throw WirePage.unusable("its status is not \"ok\"" + explanation(response, token));
    }
    UpstreamPage page = repaired.toPage(response.body().size(), keepsJson, isErased);
    onBlemish.accept(blemishes.isEmpty() ? "invalid JSON" : String.join(", and ", blemishes));
    return page;
  }

  private static @Nullable WirePage repair(BufferedResponse response, Set<String> blemishes) {
    try {
      Object json = TolerantJson.parse(response.body(), blemishes::add);
      Object repaired = new PageRepair(blemishes::add).repair(json);
      return repaired == null
          ? null
          : StrictJson.read(JSON.treeAsTokens(JSON.valueToTree(repaired)), WirePage::read);
    } catch (JacksonException unreadable) {
      throw failure(unreadable, response);
    }
  }

  // Jackson's message is not passed on, since it quotes the body, which a proxy may have filled
  // with anything.
  private static AuditException failure(JacksonException unreadable, BufferedResponse response) {
    boolean isBrokenOff =
        response.body().size() == 0
            || (response.body().getByte(0) == '{' && !(unreadable instanceof DatabindException));
    if (isBrokenOff && !response.framed()) {
      return AuditException.tryLater(
          ErrorCode.UPSTREAM_UNAVAILABLE, "The audit API's answer was cut off.", null);
    }
    return unreadable instanceof DatabindException
        ? WirePage.unusable("it is not a page of audit events")
        : new MisconfiguredException(
            "The audit API's answer cannot be used: it is not JSON. Check that REINFER_ENDPOINT is the tenant's API address.");
  }

  /**
   * Returns an error body's message as a suffix for the gateway's own, with the token removed. It
   * is empty if the body has no message.
   */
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
