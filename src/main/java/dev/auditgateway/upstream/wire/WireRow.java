package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Dataset;
import dev.auditgateway.model.Entity.Project;
import dev.auditgateway.model.Entity.Source;
import dev.auditgateway.model.Entity.Tenant;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.EntityKind;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a row of a side table, and skips unknown columns. */
final class WireRow {

  private WireRow() {}

  static Entity read(EntityKind kind, StrictJson json) {
    return switch (kind) {
      case USER -> {
        Row row = Row.read(json, "id", "username", "display_name", "email", "tenant_id");
        yield new User(row.id(), row.at(1), row.at(2), row.at(3), row.at(4));
      }
      case DATASET -> {
        Row row = Row.read(json, "id", "name", "title", "project_id");
        yield new Dataset(row.id(), row.at(1), row.at(2), row.at(3));
      }
      case PROJECT -> {
        Row row = Row.read(json, "id", "name", "tenant_id");
        yield new Project(row.id(), row.at(1), row.at(2));
      }
      case SOURCE -> {
        Row row = Row.read(json, "id", "name", "title", "project_id");
        yield new Source(row.id(), row.at(1), row.at(2), row.at(3));
      }
      case STREAM -> {
        Row row = Row.read(json, "id", "name", "title", "dataset_id");
        yield new Entity.Stream(row.id(), row.at(1), row.at(2), row.at(3));
      }
      case TENANT -> {
        Row row = Row.read(json, "id", "name");
        yield new Tenant(row.id(), row.at(1));
      }
    };
  }

  /** The values of the named columns, of which the id is the first. */
  private record Row(List<@Nullable String> values) {
    static Row read(StrictJson json, String... names) {
      List<String> columns = Arrays.asList(names);
      @Nullable String[] values = new String[names.length];
      for (StrictJson.Keys keys = json.keys(); keys.next(); ) {
        int column = columns.indexOf(keys.current());
        if (column < 0) {
          json.skip();
        } else {
          values[column] = json.text();
        }
      }
      return new Row(Arrays.asList(values));
    }

    String id() {
      return WirePage.present(values.get(0), "the id of a row of a side table");
    }

    @Nullable String at(int column) {
      return values.get(column);
    }
  }
}
