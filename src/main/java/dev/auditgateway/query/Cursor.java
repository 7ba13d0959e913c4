package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A place in the log: at an event or, with no event id, just before a second.
 *
 * @param shortcut makes going on cheap; the place is the same without it
 */
public record Cursor(
    long second, @Nullable String eventId, @Nullable Shortcut shortcut, ResumeHints resumeHints) {

  /** A cursor that knows nothing of the events before it. */
  public Cursor(long second, @Nullable String eventId, @Nullable Shortcut shortcut) {
    this(second, eventId, shortcut, ResumeHints.unknown(second));
  }

  public static Cursor at(AuditEvent event, @Nullable Shortcut shortcut) {
    return new Cursor(event.second(), event.id(), shortcut);
  }

  public static Cursor before(long second, @Nullable Shortcut shortcut) {
    return new Cursor(second, null, shortcut);
  }

  /**
   * Reads a cursor that {@link #encode} wrote, in this release or any earlier one.
   *
   * @throws AuditException naming the argument, if the text is anything else
   */
  public static Cursor decode(String text, String argument) {
    return CursorFormat.read(text, argument);
  }

  /** As {@link #decode}, but blank text is no cursor: forms and first calls send it so. */
  public static @Nullable Cursor decodeIfGiven(@Nullable String text, String argument) {
    return text == null || text.isBlank() ? null : decode(text.strip(), argument);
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

  public Cursor with(Shortcut newShortcut) {
    return new Cursor(second, eventId, newShortcut, resumeHints);
  }

  /**
   * The event by which to find this place again by time: its own, unless that is dated far back.
   */
  public Cursor anchorOrSelf() {
    Cursor anchor = resumeHints.anchor();
    return anchor == null ? this : anchor;
  }

  /** The ids that it knows to be behind it, its own last, as {@link EventIds#compact} has them. */
  public List<Long> emittedIds() {
    List<Long> ids = new ArrayList<>(resumeHints.recentIds());
    if (eventId != null) {
      ids.add(EventIds.compact(eventId));
    }
    return ids;
  }

  /** The log had reached this second here, give or take the settle time. */
  public long earliestTime() {
    return Math.min(resumeHints.logTime(), anchorOrSelf().second());
  }

  /** The log had not passed this second here, give or take the settle time. */
  public long latestTime() {
    return Math.max(resumeHints.logTime(), anchorOrSelf().second());
  }

  /**
   * What a forward walk knew of the events before a place. With it, the walk can go on exactly even
   * if the event there is misdated, or an earlier one is listed again.
   *
   * @param logTime the second that those events bear out, whatever this one's own says
   * @param anchor the last event near that second, if this one is dated long before it
   * @param recentIds the last few that were handed out, as {@link EventIds#compact} has them
   */
  public record ResumeHints(long logTime, @Nullable Cursor anchor, List<Long> recentIds) {
    static ResumeHints unknown(long second) {
      return new ResumeHints(second, null, List.of());
    }
  }

  /** What a walk leaves for the next one in the same direction. */
  sealed interface Shortcut {}

  /**
   * The upstream request that takes a forward walk on.
   *
   * @param scope the range the walk was for; a walk for any other range ignores the hint
   * @param range the range the continuation was issued for
   * @param isAfterCursor whether the request starts after the cursor's event rather than before it
   */
  public record NextQuery(
      TimeRange scope, TimeRange range, @Nullable String continuation, boolean isAfterCursor)
      implements Shortcut {}

  /** About how many seconds of the log fill an upstream page here, for a backward walk. */
  public record WindowWidth(long seconds) implements Shortcut {}
}
