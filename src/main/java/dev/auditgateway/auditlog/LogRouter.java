package dev.auditgateway.auditlog;

import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.query.IndexStatus;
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
    return view(index == null ? null : index.open(context.now()), context);
  }

  /** Leaves more to the platform, for a reader that gets no second chance to see a late event. */
  public LogView openWithLateEvents(ReadContext context) {
    return view(index == null ? null : index.openSweptPart(context.now()), context);
  }

  private static LogView view(@Nullable IndexView held, ReadContext context) {
    return held == null ? new PlatformView(context) : new IndexedView(held, context);
  }

  public boolean hasIndex() {
    return index != null;
  }

  public @Nullable IndexStatus indexStatus() {
    return index == null ? null : index.status();
  }
}
