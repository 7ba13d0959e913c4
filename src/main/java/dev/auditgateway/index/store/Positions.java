package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The positions of the configured destinations. This class is thread-safe. */
public final class Positions {

  /** Goes with any advice to fill a new index, since the positions are lost with the folder. */
  public static final String ADVICE_FOR_A_NEW_INDEX =
      "A new index has no destination's position. So before you start one, set each audit.destinations.NAME.start to a time before the last event that its receiver got, or else what happened since then is never sent.";

  private final IndexFolder folder;
  private final Map<String, Position> stored = new ConcurrentHashMap<>();
  private final Map<String, Long> lookBacks = new ConcurrentHashMap<>();

  Positions(IndexFolder folder) {
    this.folder = folder;
  }

  /**
   * Reads the destination's position, or returns null if it has none. A file that cannot be used
   * stops start-up.
   *
   * @param destination lower-case ASCII letters and digits
   */
  public @Nullable Position open(String destination) {
    Position position = PositionFiles.read(folder, destination);
    if (position != null) {
      stored.put(destination, position);
    }
    return position;
  }

  /** When this returns, the position is on disk. */
  public void store(String destination, Position position) throws IOException {
    PositionFiles.write(folder.path(), destination, position);
    stored.put(destination, position);
  }

  /** Says for how many seconds before a destination's unsent events the index must keep events. */
  public void setLookBack(String destination, long seconds) {
    lookBacks.put(destination, seconds);
  }

  public long lookBackOf(String destination) {
    return lookBacks.getOrDefault(destination, 0L);
  }

  public long longestLookBack() {
    return lookBacks.values().stream().reduce(0L, Math::max);
  }

  /** The earliest date of the events that any destination gets, or {@link TimeRange#LATEST}. */
  public long earliestStart() {
    return stored.values().stream()
        .mapToLong(position -> position.range().from())
        .reduce(TimeRange.LATEST, Math::min);
  }

  /** The positions that have been opened or stored, by destination. */
  public Map<String, Position> all() {
    return Map.copyOf(stored);
  }
}
