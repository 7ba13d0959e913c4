package dev.auditgateway.index.store;

import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Stores each destination's {@link Position} in the index's folder. Users keep these files, so a
 * layout never changes: a new one takes a new version, and the old ones stay readable.
 *
 * <p>Version 1 is one JSON object in {@code destination-NAME.position}:
 *
 * <pre>
 * {"format":1,"lastArrival":41,"lastEventId":"2a60c23eb5","start":1700000000,"retainedFrom":0}
 * </pre>
 */
public final class PositionFiles {

  private static final int VERSION = 1;

  private static final String NAME = "destination-[a-z0-9]+\\.position";

  /** Also matches a file that was being written. */
  static final String NAME_PATTERN = NAME + "(\\.tmp)?";

  /**
   * The mapper is in a class of its own, so that a backup, which only copies the files, does not
   * load it.
   */
  private static final class Json {
    static final JsonMapper MAPPER =
        JsonMapper.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .enable(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
            .build();
  }

  private record Stored(
      int format, long lastArrival, String lastEventId, long start, long retainedFrom) {}

  private PositionFiles() {}

  /** Returns null if the destination has no file. A file that cannot be used stops start-up. */
  static @Nullable Position read(IndexFolder folder, String destination) {
    Path file = fileOf(folder.path(), destination);
    try {
      JsonNode json = Json.MAPPER.readTree(Files.readAllBytes(file));
      if (json.path("format").asInt(VERSION) > VERSION) {
        throw folder.refusal(
            "has " + file.getFileName() + " in a newer format than this release can read.",
            "Run the release that wrote it or a later one.");
      }
      Stored stored = Json.MAPPER.treeToValue(json.asObject(), Stored.class);
      return new Position(
          new Arrival(stored.lastArrival(), stored.lastEventId()),
          stored.start(),
          stored.retainedFrom());
    } catch (NoSuchFileException none) {
      return null;
    } catch (IOException | JacksonException unreadable) {
      throw folder.refusal(
          "has "
              + file.getFileName()
              + ", which is damaged or cannot be read ("
              + unreadable.getClass().getSimpleName()
              + ").",
          "Restore it from a backup. Or delete it, and set the destination's start to a time before its last delivery.");
    }
  }

  /**
   * Whether the bytes are JSON with all the keys of a position. A mapper would take longer to load
   * than a day's events take to back up.
   */
  public static boolean isReadable(byte[] content) {
    Set<String> keys = new HashSet<>();
    try (JsonParser json = new JsonFactory().createParser(ObjectReadContext.empty(), content)) {
      while (json.nextToken() != null) {
        keys.add(json.currentName());
      }
    } catch (JacksonException unreadable) {
      return false;
    }
    return Stream.of(Stored.class.getRecordComponents())
        .allMatch(key -> keys.contains(key.getName()));
  }

  public static void write(Path folder, String destination, Position position) throws IOException {
    Arrival last = position.last();
    replace(
        fileOf(folder, destination),
        Json.MAPPER.writeValueAsBytes(
            new Stored(
                VERSION,
                last.number(),
                last.eventId(),
                position.start(),
                position.retainedFrom())));
  }

  private static Path fileOf(Path folder, String destination) {
    return folder.resolve("destination-" + destination + ".position");
  }

  public static List<Path> listIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.filter(file -> file.getFileName().toString().matches(NAME)).toList();
    }
  }

  /** A crash leaves the old content or the new, and never a part. */
  public static void replace(Path file, byte[] content) throws IOException {
    AtomicFiles.replace(file, pending -> Files.write(pending, content));
  }
}
