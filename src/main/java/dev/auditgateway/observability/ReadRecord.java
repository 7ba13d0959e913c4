package dev.auditgateway.observability;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * What one operation asked for, and how many events it got, for the {@link OperationLog}. Unlike
 * the operation's name, the caller cannot choose these. This class is thread-safe.
 */
public final class ReadRecord {

  /** A query can repeat one large variable in many filters, so the line needs a limit. */
  private static final int MAX_QUESTION_CHARACTERS = 100_000;

  private final boolean keepsQuestions;
  private final Set<String> filters = new LinkedHashSet<>();
  private final Set<String> ids = new LinkedHashSet<>();
  private int characters;
  private long omitted;
  private long events;

  /** Filters and ids can name people, so they are kept only if the operator wants them. */
  ReadRecord(boolean keepsQuestions) {
    this.keepsQuestions = keepsQuestions;
  }

  public synchronized void addEvents(int count) {
    events += count;
  }

  /** The supplier gives the filter as maps, lists and plain values. */
  public void addFilter(Supplier<Map<String, ?>> filter) {
    if (keepsQuestions) {
      add(filters, filter.get());
    }
  }

  /** Records a look-up of one thing, such as a user by their id or email. */
  public void addId(String kind, String id) {
    if (keepsQuestions) {
      add(ids, Map.of(kind, id));
    }
  }

  private synchronized void add(Set<String> questions, Map<String, ?> question) {
    String json =
        JsonMapper.shared()
            .writer()
            .with(JsonWriteFeature.ESCAPE_NON_ASCII)
            .writeValueAsString(question);
    if (characters + json.length() <= MAX_QUESTION_CHARACTERS) {
      characters += questions.add(json) ? json.length() : 0;
    } else if (!questions.contains(json)) {
      omitted++;
    }
  }

  synchronized long events() {
    return events;
  }

  /** The keys that the log line gains from the questions. Each list is the text of a JSON array. */
  synchronized Map<String, Object> questions() {
    Map<String, Object> keys = new LinkedHashMap<>();
    if (!filters.isEmpty()) {
      keys.put("filters", "[" + String.join(",", filters) + "]");
    }
    if (!ids.isEmpty()) {
      keys.put("ids", "[" + String.join(",", ids) + "]");
    }
    if (omitted > 0) {
      keys.put("omitted", omitted);
    }
    return keys;
  }
}
