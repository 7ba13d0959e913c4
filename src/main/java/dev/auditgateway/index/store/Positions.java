package dev.auditgateway.index.store;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The positions of the destinations that are set. It is thread-safe. */
public final class Positions {

  private final IndexFolder folder;
  private final Map<String, Position> stored = new ConcurrentHashMap<>();

  Positions(IndexFolder folder) {
    this.folder = folder;
  }

  /**
   * What the folder has for the destination, or null. A file that cannot be used stops start-up.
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

  /** Those that have been opened or stored, by destination. */
  Map<String, Position> all() {
    return Map.copyOf(stored);
  }
}
