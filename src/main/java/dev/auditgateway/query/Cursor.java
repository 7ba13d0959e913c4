package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A place in the log. The place is at an event or, with no event id, just before a second.
 *
 * @param shortcut makes resuming cheaper; the cursor marks the same place without it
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

  /**
   * As {@link #decode}, but returns null for blank text, because forms and first calls send blanks.
   */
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

  /** The same place, with other {@linkplain ResumeHints#recentIds ids that have been emitted}. */
  public Cursor withRecentIds(List<Long> ids) {
    ResumeHints hints = new ResumeHints(resumeHints.logTime(), resumeHints.anchor(), ids);
    return new Cursor(second, eventId, shortcut, hints);
  }

  /**
   * The cursor whose date leads back to this place: the anchor if there is one, or else this
   * cursor.
   */
  public Cursor anchorOrSelf() {
    Cursor anchor = resumeHints.anchor();
    return anchor == null ? this : anchor;
  }

  /**
   * The {@link EventIds#compact} ids of the last few events up to and including this cursor's
   * event.
   */
  public List<Long> emittedIds() {
    List<Long> ids = new ArrayList<>(resumeHints.recentIds());
    if (eventId != null) {
      ids.add(EventIds.compact(eventId));
    }
    return ids;
  }

  /** A lower bound on the log's time at this cursor, give or take the settle time. */
  public long earliestTime() {
    return Math.min(resumeHints.logTime(), anchorOrSelf().second());
  }

  /** An upper bound on the log's time at this cursor, give or take the settle time. */
  public long latestTime() {
    return Math.max(resumeHints.logTime(), anchorOrSelf().second());
  }

  /**
   * What a forward walk knew about the events before a cursor. The hints let a later walk resume
   * exactly, even if the cursor's event is misdated or an earlier event is listed again.
   *
   * @param logTime the date that the preceding events confirm, whatever this event's own date is
   * @param anchor the last event that is dated near {@code logTime}; null unless the cursor's own
   *     event is dated long before that
   * @param recentIds the {@link EventIds#compact} ids of the last few events emitted. In a page's
   *     {@code liveCursor}, those events lie after the cursor.
   */
  public record ResumeHints(long logTime, @Nullable Cursor anchor, List<Long> recentIds) {
    static ResumeHints unknown(long second) {
      return new ResumeHints(second, null, List.of());
    }
  }

  /** State that a walk leaves for the next walk in the same direction. */
  sealed interface Shortcut {}

  /**
   * The upstream query with which a forward walk resumes.
   *
   * @param scope the range that the walk was for; a walk for any other range ignores the shortcut
   * @param range the range that the continuation was issued for
   * @param isAfterCursor whether the answer starts after the cursor's event, rather than before it
   */
  public record NextQuery(
      TimeRange scope, TimeRange range, @Nullable String continuation, boolean isAfterCursor)
      implements Shortcut {}

  /** About how many seconds of the log fill an upstream page here, for a backward walk. */
  public record WindowWidth(long seconds) implements Shortcut {}
}
