package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a row of a side table, and skips unknown columns. */
final class WireRow {

  private WireRow() {}

  static Entity read(EntityKind kind, StrictJson json) {
    return read(kind, json, /* isStored= */ false);
  }

  /** As {@link #read}, for a row of the index. Only such a row may have former emails. */
  static Entity readStored(EntityKind kind, StrictJson json) {
    return read(kind, json, /* isStored= */ true);
  }

  private static Entity read(EntityKind kind, StrictJson json, boolean isStored) {
    List<String> names = columnNames(kind);
    @Nullable String[] values = new String[names.size()];
    String id = null;
    List<String> formerEmails = null;
    for (StrictJson.Keys keys = json.keys(); keys.next(); ) {
      int column = names.indexOf(keys.current());
      if (column >= 0) {
        values[column] = json.text();
      } else if (keys.current().equals("id")) {
        id = json.text();
      } else if (isStored && keys.current().equals("former_emails")) {
        formerEmails = json.texts();
      } else {
        json.skip();
      }
    }
    Entity row =
        kind.described(
            WirePage.present(id, "the id of a row of a side table"), column -> values[column]);
    return formerEmails != null && row instanceof Entity.User user
        ? user.withFormerEmails(formerEmails)
        : row;
  }

  /** In the order of {@link Entity#columns}. */
  private static List<String> columnNames(EntityKind kind) {
    return switch (kind) {
      case USER -> List.of("username", "display_name", "email", "tenant_id");
      case DATASET, SOURCE -> List.of("name", "title", "project_id");
      case PROJECT -> List.of("name", "tenant_id");
      case STREAM -> List.of("name", "title", "dataset_id");
      case TENANT -> List.of("name");
    };
  }
}
