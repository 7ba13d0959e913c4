package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventPageRequest;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The whole log, wherever its parts are kept. Each question comes with the source through which it
 * may ask the platform. Close it when the answers are in.
 */
public interface LogView extends AutoCloseable {

  /** A walk through the matching events, which may hand out more than the request's size. */
  LogWalk walk(EventPageRequest request, PageSource source);

  /** The event, or nothing if the log has none such. The timestamp may be needed to find it. */
  Mono<AuditEvent> event(String id, @Nullable Instant timestamp, PageSource source);

  /** Adds every event of the range to the counts, once. */
  Mono<Void> count(TimeRange range, List<EventCounts> allCounts, PageSource source);

  /** Reads whatever descriptions of these entities take no call. */
  Mono<Void> recall(Supplier<List<Reference>> references);

  /** A walk from the newest event down, through all whose entities {@link #recall} may not know. */
  LogWalk walkForEntities(PageSource source);

  /** Shows each page every entity that the log describes, once. */
  Mono<Void> list(List<EntityPage> pages, PageSource source);

  @Override
  void close();
}
