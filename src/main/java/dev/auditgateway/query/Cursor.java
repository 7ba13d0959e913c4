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
 * @param hint makes going on cheap; the place is the same without it
 */
public record Cursor(
    long second, @Nullable String eventId, @Nullable Hint hint, Surroundings surroundings) {

  /** A cursor that knows nothing of the events before it. */
  public Cursor(long second, @Nullable String eventId, @Nullable Hint hint) {
    this(second, eventId, hint, Surroundings.unknown(second));
  }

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

  public Cursor with(Hint newHint) {
    return new Cursor(second, eventId, newHint, surroundings);
  }

  /**
   * The event by which to find this place again by time: its own, unless that is dated far back.
   */
  public Cursor marker() {
    Cursor landmark = surroundings.landmark();
    return landmark == null ? this : landmark;
  }

  /** The ids that it knows to be behind it, its own last, as {@link EventIds#compact} has them. */
  public List<Long> idsPassed() {
    List<Long> ids = new ArrayList<>(surroundings.recentIds());
    if (eventId != null) {
      ids.add(EventIds.compact(eventId));
    }
    return ids;
  }

  /** The log had reached this second here, give or take the settle time. */
  public long earliestTime() {
    return Math.min(surroundings.logTime(), marker().second());
  }

  /** The log had not passed this second here, give or take the settle time. */
  public long latestTime() {
    return Math.max(surroundings.logTime(), marker().second());
  }

  /**
   * What a forward walk knew of the events before a place. With it, the walk can go on exactly even
   * if the event there is misdated, or an earlier one is listed again.
   *
   * @param logTime the second that those events bear out, whatever this one's own says
   * @param landmark the last event near that second, if this one is dated long before it
   * @param recentIds the last few that were handed out, as {@link EventIds#compact} has them
   */
  public record Surroundings(long logTime, @Nullable Cursor landmark, List<Long> recentIds) {
    static Surroundings unknown(long second) {
      return new Surroundings(second, null, List.of());
    }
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
