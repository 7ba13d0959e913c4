package dev.auditgateway.query;

import static dev.auditgateway.query.EventAttribute.ACTION;
import static dev.auditgateway.query.EventAttribute.ACTOR;
import static dev.auditgateway.query.EventAttribute.ACTOR_EMAIL;
import static dev.auditgateway.query.EventAttribute.CATEGORY;
import static dev.auditgateway.query.EventAttribute.DATASET;
import static dev.auditgateway.query.EventAttribute.DIMENSION;
import static dev.auditgateway.query.EventAttribute.EVENT_TYPE;
import static dev.auditgateway.query.EventAttribute.FAILED;
import static dev.auditgateway.query.EventAttribute.FINDING;
import static dev.auditgateway.query.EventAttribute.OWNING_PROJECT;
import static dev.auditgateway.query.EventAttribute.PROJECT;
import static dev.auditgateway.query.EventAttribute.SOURCE;
import static dev.auditgateway.query.EventAttribute.STREAM;
import static dev.auditgateway.query.EventAttribute.TENANT;
import static dev.auditgateway.query.EventAttribute.USER;

import dev.auditgateway.model.EventType;
import dev.auditgateway.model.Finding;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The table of a filter's conditions, other than its time range. To add a condition, add a line
 * here and a field of the same name to {@code AuditEventFilter} in the schema. It is then also a
 * parameter of the exports, and a setting of each destination.
 *
 * <p>The table is a record so that Spring can bind a destination's {@code filter} to it, with all
 * of Spring's rules for spelling and precedence. Only Spring calls the constructor. The gateway's
 * own code reads the lines as {@link FilterField}s.
 */
public record FilterConditions(
    @Nullable String search,
    @Compares(EVENT_TYPE) @Nullable List<String> eventTypes,
    @Compares(value = EVENT_TYPE, excludes = true) @Nullable List<String> excludeEventTypes,
    @Compares(CATEGORY) @Nullable List<EventType.Category> categories,
    @Compares(ACTION) @Nullable List<EventType.Action> actions,
    @Compares(FAILED) @Nullable Boolean failed,
    @Compares(ACTOR) @Nullable List<String> actorIds,
    @Compares(value = ACTOR, excludes = true) @Nullable List<String> excludeActorIds,
    @Compares(ACTOR_EMAIL) @Nullable List<String> actorEmails,
    @Compares(USER) @Nullable List<String> userIds,
    @Compares(DATASET) @Nullable List<String> datasetIds,
    @Compares(PROJECT) @Nullable List<String> projectIds,
    @Compares(OWNING_PROJECT) @Nullable List<String> inProjectIds,
    @Compares(SOURCE) @Nullable List<String> sourceIds,
    @Compares(STREAM) @Nullable List<String> streamIds,
    @Compares(TENANT) @Nullable List<String> tenantIds,
    @Compares(FINDING) @Nullable List<Finding> findings,
    @Compares(value = DIMENSION, excludes = true) @Nullable List<EventDimension> without,
    @Nullable List<FilterConditions> anyOf,
    @Nullable List<FilterConditions> noneOf) {

  /** Marks a condition that keeps the events whose attribute has any of the given values. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.RECORD_COMPONENT)
  @interface Compares {
    EventAttribute value();

    /** Whether the condition leaves those events out instead. */
    boolean excludes() default false;
  }
}
