package dev.auditgateway.export;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.auditlog.ExportScope;
import dev.auditgateway.auditlog.Warning;
import dev.auditgateway.evidence.BundleFormat;
import dev.auditgateway.export.ExportRequests.EventsRequest;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.settings.GatewayName;
import dev.auditgateway.text.Timestamps;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Collects what a bundle's manifest says, and writes it in the current {@link BundleFormat}. It
 * learns only of the events that the caller gets, so it shows nothing that their grants hide.
 */
final class Manifest {

  /**
   * The count of a finding is exact. An export with the condition {@code findings} has every id.
   */
  private static final int MAX_IDS_PER_FINDING = 1000;

  private final Caller caller;
  private final EventsRequest request;
  private final GatewayName gateway;
  private final Instant createdAt;
  private final Map<Finding, Long> findingCounts = new EnumMap<>(Finding.class);
  private final Map<Finding, List<String>> findingIds = new EnumMap<>(Finding.class);
  private @Nullable ExportScope scope;
  private List<Warning> warnings = List.of();
  private long events;
  private long afterNewestEvent = TimeRange.EARLIEST;

  Manifest(Caller caller, EventsRequest request, GatewayName gateway, Instant createdAt) {
    this.caller = caller;
    this.request = request;
    this.gateway = gateway;
    this.createdAt = createdAt;
  }

  /** Call this once the log has been opened, and before any event is added. */
  void begin(ExportScope opened, List<Warning> aboutTheFilter) {
    scope = opened;
    warnings = aboutTheFilter;
  }

  void add(AuditEvent event) {
    events++;
    afterNewestEvent = Math.max(afterNewestEvent, event.second() + 1);
    for (Finding finding : event.findings()) {
      if (findingCounts.merge(finding, 1L, Long::sum) <= MAX_IDS_PER_FINDING) {
        findingIds.computeIfAbsent(finding, first -> new ArrayList<>()).add(event.id());
      }
    }
  }

  /** Call this once every event has been added. */
  byte[] toJson(String file, String sha256, boolean isSigned) {
    ExportScope read = requireNonNull(scope);
    IndexStatus index = read.index();
    TimeRange range = rangeRead(read);
    Cursor after = request.page().from();
    Set<String> projects = caller.visibility().projectIds();
    ObjectNode json = JsonMapper.shared().createObjectNode().put("version", BundleFormat.VERSION);
    json.put("createdAt", timeOf(createdAt.getEpochSecond()));
    json.putObject("gateway")
        .put("name", gateway.name().isEmpty() ? null : gateway.name())
        .put("version", Manifest.class.getPackage().getImplementationVersion());
    json.put("caller", caller.name())
        .putPOJO("grants", caller.grants())
        .putPOJO("projectIds", projects == null ? null : new TreeSet<>(projects))
        .put("personalData", caller.visibility().personalData())
        .putPOJO("filter", filterIn(range))
        .put("order", request.page().backward() ? "NEWEST_FIRST" : "OLDEST_FIRST")
        .put("after", after == null ? null : after.encode())
        .put("file", file)
        .put("events", events)
        .put("sha256", sha256)
        .put("settledBefore", timeOf(Math.min(read.settledBefore(), range.to())))
        .put("retainedFrom", timeOf(read.retainedFrom()))
        .putPOJO("reconciledAt", index == null ? null : index.reconciledAt())
        .putPOJO("lastSeal", index == null ? null : index.lastSeal())
        .putPOJO("findings", index == null ? null : findings());
    ArrayNode entries = json.putArray("warnings");
    warnings.forEach(
        each -> entries.addObject().put("code", each.code().name()).put("message", each.message()));
    json.put("signed", isSigned);
    return JsonMapper.shared()
        .writerWithDefaultPrettyPrinter()
        .with(JsonWriteFeature.ESCAPE_NON_ASCII)
        .writeValueAsBytes(json);
  }

  /**
   * A range with no end stops where the log did. The file may also have events that came during the
   * export, or that are dated in the future, so the range reaches far enough to hold those.
   */
  private TimeRange rangeRead(ExportScope read) {
    TimeRange range = read.range().before(Math.max(read.logEnd(), afterNewestEvent));
    return range.isEmpty() ? new TimeRange(range.from(), range.from()) : range;
  }

  /** The filter in the shape of the schema's, so that an export takes it as {@code filter}. */
  private Map<String, Object> filterIn(TimeRange range) {
    Map<String, @Nullable String> bounds = new LinkedHashMap<>();
    bounds.put("minimum", timeOf(range.from()));
    bounds.put("maximum", Timestamps.format(range.to()));
    Map<String, Object> fields = request.filter().toFields();
    fields.put("timestamp", bounds);
    return fields;
  }

  private ArrayNode findings() {
    ArrayNode entries = JsonMapper.shared().createArrayNode();
    findingCounts.forEach(
        (finding, count) ->
            entries
                .addObject()
                .put("finding", finding.name())
                .put("events", count)
                .putPOJO("ids", findingIds.get(finding)));
    return entries;
  }

  private static @Nullable String timeOf(long second) {
    return second == TimeRange.EARLIEST ? null : Timestamps.format(second);
  }
}
