package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Dataset;
import dev.auditgateway.model.Entity.Project;
import dev.auditgateway.model.Entity.Source;
import dev.auditgateway.model.Entity.Stream;
import dev.auditgateway.model.Entity.Tenant;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventEdge;
import graphql.scalars.ExtendedScalars;
import graphql.schema.DataFetcher;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import org.springframework.graphql.execution.RuntimeWiringConfigurer;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Wires the fields of events and entities that are read from their parent, and the links from ids
 * to entities.
 */
@Component
class FieldWiring implements RuntimeWiringConfigurer {

  private final GlobalIds ids;

  FieldWiring(GlobalIds ids) {
    this.ids = ids;
  }

  @Override
  public void configure(RuntimeWiring.Builder wiring) {
    // The JSON scalar's description is cleared, so that the schema's is used.
    wiring
        .scalar(DateTimeScalar.TYPE)
        .scalar(ExtendedScalars.Json.transform(type -> type.description(null)));
    wireEvents(wiring);
    wireEventTypes(wiring);
    wireEntities(wiring);
    wireEntityLists(wiring);
  }

  private void wireEvents(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventConnection", EventConnection.class)
        .value("edges", EventConnection::edges)
        .value("nodes", EventConnection::nodes)
        .value("pageInfo", EventConnection::pageInfo);
    new TypeWiring<>(wiring, "PageInfo", PageInfo.class)
        .value("hasNextPage", PageInfo::hasNextPage)
        .value("hasPreviousPage", PageInfo::hasPreviousPage)
        .value("startCursor", PageInfo::startCursor)
        .value("endCursor", PageInfo::endCursor);
    new TypeWiring<>(wiring, "AuditEventEdge", EventEdge.class)
        .value("cursor", edge -> edge.cursor().encode())
        .value("node", EventEdge::node);
    new TypeWiring<>(wiring, "AuditEvent", AuditEvent.class)
        .value("id", ids::idOf)
        .value("platformId", AuditEvent::id)
        .value("eventType", AuditEvent::eventType)
        .value("type", event -> EventCatalogue.describe(event.eventType()))
        .value("timestamp", AuditEvent::timestamp)
        .value("details", AuditEvent::details)
        .value("findings", AuditEvent::findings)
        .link("actor", EntityKind.USER, AuditEvent::actorId)
        .link("actorTenant", EntityKind.TENANT, AuditEvent::actorTenantId)
        .links("users", EntityKind.USER, AuditEvent::userIds)
        .links("datasets", EntityKind.DATASET, AuditEvent::datasetIds)
        .links("projects", EntityKind.PROJECT, AuditEvent::projectIds)
        .links("sources", EntityKind.SOURCE, AuditEvent::sourceIds)
        .links("streams", EntityKind.STREAM, AuditEvent::streamIds)
        .links("tenants", EntityKind.TENANT, AuditEvent::tenantIds);
  }

  private static void wireEventTypes(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventType", EventType.class)
        .value("name", EventType::name)
        .value("label", EventType::label)
        .value("category", EventType::category)
        .value("action", EventType::action)
        .value("failed", EventType::failed)
        .value("documented", EventType::documented);
  }

  private void wireEntities(RuntimeWiring.Builder wiring) {
    for (EntityKind kind : EntityKind.values()) {
      new TypeWiring<>(wiring, SchemaNames.plainType(kind), Entity.class)
          .value("id", ids::idOf)
          .value("platformId", Entity::id);
    }
    new TypeWiring<>(wiring, "User", User.class)
        .value("username", User::username)
        .value("displayName", User::displayName)
        .value("email", User::email)
        .value("formerEmails", User::formerEmails)
        .link("tenant", EntityKind.TENANT, User::tenantId)
        .fetcher("auditEvents", history(EventAttribute.ACTOR));
    new TypeWiring<>(wiring, "Dataset", Dataset.class)
        .value("name", Dataset::name)
        .value("title", Dataset::title)
        .link("project", EntityKind.PROJECT, Dataset::projectId)
        .fetcher("auditEvents", history(EventAttribute.DATASET));
    new TypeWiring<>(wiring, "Project", Project.class)
        .value("name", Project::name)
        .link("tenant", EntityKind.TENANT, Project::tenantId)
        .fetcher("auditEvents", history(EventAttribute.PROJECT));
    new TypeWiring<>(wiring, "Source", Source.class)
        .value("name", Source::name)
        .value("title", Source::title)
        .link("project", EntityKind.PROJECT, Source::projectId)
        .fetcher("auditEvents", history(EventAttribute.SOURCE));
    new TypeWiring<>(wiring, "Stream", Stream.class)
        .value("name", Stream::name)
        .value("title", Stream::title)
        .link("dataset", EntityKind.DATASET, Stream::datasetId)
        .fetcher("auditEvents", history(EventAttribute.STREAM));
    new TypeWiring<>(wiring, "Tenant", Tenant.class).value("name", Tenant::name);
  }

  private static void wireEntityLists(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEntityConnection", EntityPage.class)
        .value("edges", EntityPage::edges)
        .value("nodes", EntityPage::nodes)
        .value("pageInfo", PageInfo::of)
        .value("totalCount", EntityPage::total);
    new TypeWiring<>(wiring, "AuditEntityEdge", EntityPage.Edge.class)
        .value("cursor", edge -> edge.cursor().encode())
        .value("node", EntityPage.Edge::node);
  }

  /** Fetches the events that name an entity. */
  private static DataFetcher<Mono<EventConnection>> history(EventAttribute attribute) {
    return environment -> {
      Entity entity = requireNonNull(environment.getSource());
      return EventConnection.read(
          filter -> filter.where(attribute, List.of(entity.id())), environment);
    };
  }
}
