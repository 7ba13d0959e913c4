package dev.auditgateway.export;

import dev.auditgateway.auditlog.UserReview;
import dev.auditgateway.export.ExportColumn.Content;
import dev.auditgateway.model.EntityKind;
import java.time.ZoneOffset;
import java.util.List;

/** The columns of the access review. */
final class UserColumns {

  static final ExportTable<UserReview> TABLE =
      new ExportTable<>(
          "Access review",
          "UTC",
          List.of(
              new ExportColumn<>("id", Content.IDS, (user, entities) -> user.id()),
              ExportColumn.described(
                  "name", EntityKind.USER, user -> List.of(user.id()), ExportColumn::nameOf),
              ExportColumn.described(
                  "email", EntityKind.USER, user -> List.of(user.id()), ExportColumn::emailOf),
              ExportColumn.time("first_activity", ZoneOffset.UTC, UserReview::firstActivity),
              ExportColumn.time("last_activity", ZoneOffset.UTC, UserReview::lastActivity),
              ExportColumn.number("events", UserReview::events),
              ExportColumn.time("last_sign_in", ZoneOffset.UTC, UserReview::lastSignIn),
              ExportColumn.number("failed_sign_ins", UserReview::failedSignIns),
              ExportColumn.time("created_at", ZoneOffset.UTC, UserReview::createdAt),
              ExportColumn.time("removed_at", ZoneOffset.UTC, UserReview::removedAt),
              ExportColumn.number("events_after_removal", UserReview::eventsAfterRemoval)));

  private UserColumns() {}
}
