package dev.auditgateway.trail.routing;

import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.search.IndexQueries;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.query.IndexStatus;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** The one place that knows whether there is an index. */
@Component
public class LogRouter {
  private final @Nullable EventIndex index;

  LogRouter(ObjectProvider<EventIndex> index) {
    this.index = index.getIfAvailable();
  }

  public LogView open(ReadContext context) {
    return open(context, TimeRange.LATEST);
  }

  /** For a reader that must see even the latest of late events from some second on. */
  public LogView open(ReadContext context, long askPlatformFrom) {
    IndexQueries held = index == null ? null : index.open(context.now(), askPlatformFrom);
    return held == null ? new PlatformView(context) : new IndexedView(held, context);
  }

  public boolean hasIndex() {
    return index != null;
  }

  public @Nullable IndexStatus indexStatus() {
    return index == null ? null : index.status();
  }
}
