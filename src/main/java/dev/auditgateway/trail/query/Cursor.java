package dev.auditgateway.trail.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import org.jspecify.annotations.Nullable;

/**
 * A place in the log: at an event or, with no event id, just before a second.
 *
 * @param hint makes going on cheap; the place is the same without it
 */
public record Cursor(long second, @Nullable String eventId, @Nullable Hint hint) {

  public static Cursor at(AuditEvent event, @Nullable Hint hint) {
    return new Cursor(event.second(), event.id(), hint);
  }

  public static Cursor before(long second, @Nullable Hint hint) {
    return new Cursor(second, null, hint);
  }

  /**
   * Reads a cursor that {@link #encode} wrote, in this release or any earlier one.
   *
   * @throws AuditException naming the argument, if the text is anything else
   */
  public static Cursor decode(String text, String argument) {
    return CursorFormat.read(text, argument);
  }

  public String encode() {
    return CursorFormat.write(this);
  }

  public boolean isAtEvent() {
    return eventId != null;
  }

  public boolean isAt(AuditEvent event) {
    return event.id().equals(eventId);
  }

  public Cursor with(Hint newHint) {
    return new Cursor(second, eventId, newHint);
  }

  /** What a walk leaves for the next one in the same direction. */
  public sealed interface Hint {}

  /**
   * The upstream request that takes a forward walk on.
   *
   * @param scope the range the walk was for; a walk for any other range ignores the hint
   * @param asked the range the continuation was issued for
   * @param passed whether the request starts after the cursor's event rather than before it
   */
  public record Resume(
      TimeRange scope, TimeRange asked, @Nullable String continuation, boolean passed)
      implements Hint {}

  /** About how many seconds of the log fill an upstream page here, for a backward walk. */
  public record Width(long seconds) implements Hint {}
}
