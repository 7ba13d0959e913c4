package dev.auditgateway.auditlog;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One user's row in the access review. A time is null if the reviewed events have no such event.
 *
 * @param events how many events have the user as their actor; the activity is those events
 * @param createdAt the latest creation of the account
 * @param removedAt the latest removal of the account
 * @param eventsAfterRemoval the user's events after that removal, and before any later creation
 */
public record UserReview(
    String id,
    @Nullable Instant firstActivity,
    @Nullable Instant lastActivity,
    int events,
    @Nullable Instant lastSignIn,
    int failedSignIns,
    @Nullable Instant createdAt,
    @Nullable Instant removedAt,
    int eventsAfterRemoval) {}
