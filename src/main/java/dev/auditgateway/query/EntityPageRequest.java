package dev.auditgateway.query;

import dev.auditgateway.model.EntityKind;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Up to {@code size} of the entities that are of one of the kinds and match the search.
 *
 * @param indexedOnly whether to leave out what only the platform describes
 */
public record EntityPageRequest(
    Set<EntityKind> kinds,
    TextSearch search,
    int size,
    @Nullable EntityCursor after,
    boolean indexedOnly) {}
