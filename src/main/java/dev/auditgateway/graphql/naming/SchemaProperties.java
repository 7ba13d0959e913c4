package dev.auditgateway.graphql.naming;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings for Relay's object identification.
 *
 * @param globalIds whether events and entities implement {@code Node}, and have {@link GlobalIds}
 * @param nodeField whether the gateway then has {@code node} and {@code nodes}. A supergraph can
 *     have only one of each, so the host may want them for itself.
 */
@ConfigurationProperties("audit.schema")
public record SchemaProperties(
    @DefaultValue("false") boolean globalIds, @DefaultValue("true") boolean nodeField) {}
