package dev.auditgateway.graphql.naming;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.text.SafeText;
import graphql.relay.Relay;
import graphql.relay.Relay.ResolvedGlobalId;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;

/**
 * Converts between the platform's ids and the ids that clients see. The two are the same unless
 * {@code audit.schema.global-ids} is set.
 *
 * <p>Users store global ids, so their layout never changes. Version 1 is the unpadded URL-safe
 * Base64 of {@code TypeName:platformId} in UTF-8, as {@link Relay#toGlobalId} writes it. The type's
 * name is the one that clients see, so the ids of two gateways with different namespaces differ.
 */
@Component
public final class GlobalIds {
  private static final Relay RELAY = new Relay();

  /**
   * About one of the platform's ids in a thousand happens to decode to text such as "kg:". But no
   * hex digit is the Base64 for the start of a capital letter.
   */
  private static final Pattern ANY_TYPE_NAME = Pattern.compile("[A-Z]\\w*");

  private final SchemaNames names;
  private final boolean isEnabled;

  GlobalIds(SchemaNames names, SchemaProperties properties) {
    this.names = names;
    this.isEnabled = properties.globalIds();
  }

  public String idOf(AuditEvent event) {
    return isEnabled ? RELAY.toGlobalId(names.eventType(), event.id()) : event.id();
  }

  public String idOf(Entity entity) {
    return isEnabled ? RELAY.toGlobalId(names.type(entity.kind()), entity.id()) : entity.id();
  }

  /** Returns empty if the text is not a global id. The type may be another subgraph's. */
  public Optional<ResolvedGlobalId> parse(String id) {
    if (!isEnabled) {
      return Optional.empty();
    }
    try {
      return Optional.of(RELAY.fromGlobalId(id.strip()))
          .filter(
              parts ->
                  ANY_TYPE_NAME.matcher(parts.getType()).matches()
                      || names.kindNamed(parts.getType()).isPresent());
    } catch (IllegalArgumentException notGlobal) {
      return Optional.empty();
    }
  }

  /** Takes either kind of id. Throws if it is the global id of anything but an event. */
  public String toEventId(String id) {
    return toPlatformId(id, names.eventType(), "id");
  }

  /** Takes either kind of id. Throws if it is the global id of another type. */
  public Entity.Reference toReference(EntityKind kind, String id) {
    return new Entity.Reference(kind, toPlatformId(id, names.type(kind), "id"));
  }

  /** Replaces each global id in the filter. Throws if one has the wrong type for its condition. */
  public FilterInput withPlatformIds(FilterInput filter) {
    return isEnabled ? filter.mapValues(this::toPlatformIds) : filter;
  }

  private List<String> toPlatformIds(FilterField field, List<String> ids) {
    if (!field.takesIds()) {
      return ids;
    }
    String type = names.type(requireNonNull(field.attribute().kind()));
    return ids.stream().map(id -> toPlatformId(id, type, field.name())).toList();
  }

  private String toPlatformId(String id, String expectedType, String argument) {
    ResolvedGlobalId parts = parse(id).orElse(null);
    if (parts != null && !parts.getType().equals(expectedType)) {
      throw AuditException.badInput(
          "`%s` takes an id of the type %s, but %s is the global id of the type %s."
              .formatted(
                  argument, expectedType, SafeText.quote(id), SafeText.quote(parts.getType())));
    }
    return parts == null ? id : parts.getId();
  }
}
