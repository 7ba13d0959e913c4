package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.Connection.PageInfo;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Dataset;
import dev.auditgateway.model.Entity.Project;
import dev.auditgateway.model.Entity.Source;
import dev.auditgateway.model.Entity.Stream;
import dev.auditgateway.model.Entity.Tenant;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.Kind;
import dev.auditgateway.trail.Attribute;
import dev.auditgateway.trail.Edge;
import dev.auditgateway.trail.Tally.Group;
import graphql.scalars.ExtendedScalars;
import graphql.schema.DataFetcher;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import org.springframework.core.ResolvableType;
import org.springframework.graphql.data.GraphQlArgumentBinder;
import org.springframework.graphql.execution.RuntimeWiringConfigurer;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Every field that is read from its parent, and the links from ids to entities. */
@Component
class FieldWiring implements RuntimeWiringConfigurer {

  private static final ResolvableType CONNECTION_ARGUMENTS =
      ResolvableType.forClass(ConnectionArguments.class);

  private final TypeNames names;
  private final GraphQlArgumentBinder binder = new GraphQlArgumentBinder();

  FieldWiring(TypeNames names) {
    this.names = names;
  }

  @Override
  public void configure(RuntimeWiring.Builder wiring) {
    wiring.scalar(DateTimeScalar.TYPE).scalar(ExtendedScalars.Json);
    wireEvents(wiring);
    wireEntities(wiring);
    wireStatistics(wiring);
  }

  private static void wireEvents(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventConnection", Connection.class)
        .value("edges", Connection::edges)
        .value("nodes", Connection::nodes)
        .value("pageInfo", Connection::pageInfo);
    new TypeWiring<>(wiring, "PageInfo", PageInfo.class)
        .value("hasNextPage", PageInfo::hasNextPage)
        .value("hasPreviousPage", PageInfo::hasPreviousPage)
        .value("startCursor", info -> info.start() == null ? null : info.start().encode())
        .value("endCursor", info -> info.end() == null ? null : info.end().encode());
    new TypeWiring<>(wiring, "AuditEventEdge", Edge.class)
        .value("cursor", edge -> edge.place().encode())
        .value("node", Edge::node);
    new TypeWiring<>(wiring, "AuditEvent", AuditEvent.class)
        .value("id", AuditEvent::id)
        .value("eventType", AuditEvent::eventType)
        .value("timestamp", AuditEvent::timestamp)
        .value("details", AuditEvent::details)
        .link("actor", Kind.USER, AuditEvent::actorId)
        .link("actorTenant", Kind.TENANT, AuditEvent::actorTenantId)
        .links("users", Kind.USER, AuditEvent::userIds)
        .links("datasets", Kind.DATASET, AuditEvent::datasetIds)
        .links("projects", Kind.PROJECT, AuditEvent::projectIds)
        .links("sources", Kind.SOURCE, AuditEvent::sourceIds)
        .links("streams", Kind.STREAM, AuditEvent::streamIds)
        .links("tenants", Kind.TENANT, AuditEvent::tenantIds);
  }

  private void wireEntities(RuntimeWiring.Builder wiring) {
    for (Kind kind : Kind.values()) {
      new TypeWiring<>(wiring, names.of(kind), Entity.class).value("id", Entity::id);
    }
    new TypeWiring<>(wiring, names.of(Kind.USER), User.class)
        .value("username", User::username)
        .value("displayName", User::displayName)
        .value("email", User::email)
        .link("tenant", Kind.TENANT, User::tenantId)
        .fetcher("auditEvents", history(Attribute.ACTOR));
    new TypeWiring<>(wiring, names.of(Kind.DATASET), Dataset.class)
        .value("name", Dataset::name)
        .value("title", Dataset::title)
        .link("project", Kind.PROJECT, Dataset::projectId)
        .fetcher("auditEvents", history(Attribute.DATASET));
    new TypeWiring<>(wiring, names.of(Kind.PROJECT), Project.class)
        .value("name", Project::name)
        .link("tenant", Kind.TENANT, Project::tenantId)
        .fetcher("auditEvents", history(Attribute.PROJECT));
    new TypeWiring<>(wiring, names.of(Kind.SOURCE), Source.class)
        .value("name", Source::name)
        .value("title", Source::title)
        .link("project", Kind.PROJECT, Source::projectId)
        .fetcher("auditEvents", history(Attribute.SOURCE));
    new TypeWiring<>(wiring, names.of(Kind.STREAM), Stream.class)
        .value("name", Stream::name)
        .value("title", Stream::title)
        .link("dataset", Kind.DATASET, Stream::datasetId);
    new TypeWiring<>(wiring, names.of(Kind.TENANT), Tenant.class).value("name", Tenant::name);
  }

  private static void wireStatistics(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventTypeCount", Group.class).value("eventType", Group::key);
    new TypeWiring<>(wiring, "AuditActorCount", Group.class).link("actor", Kind.USER, Group::key);
    new TypeWiring<>(wiring, "AuditDatasetCount", Group.class)
        .link("dataset", Kind.DATASET, Group::key);
    new TypeWiring<>(wiring, "AuditProjectCount", Group.class)
        .link("project", Kind.PROJECT, Group::key);
  }

  /** Not a controller method, whose annotation could not follow the type prefix. */
  private DataFetcher<Mono<Connection>> history(Attribute attribute) {
    return environment -> {
      Entity entity = requireNonNull(environment.getSource());
      ConnectionArguments arguments =
          (ConnectionArguments)
              requireNonNull(binder.bind(environment, null, CONNECTION_ARGUMENTS));
      return Connection.read(
          arguments, filter -> filter.where(attribute, List.of(entity.id())), environment);
    };
  }
}
