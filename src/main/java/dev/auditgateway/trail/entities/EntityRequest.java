package dev.auditgateway.trail.entities;

import dev.auditgateway.model.EntityKind;
import dev.auditgateway.trail.text.TextSearch;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Up to {@code size} of the entities that are of one of the kinds and match the search. */
public record EntityRequest(
    Set<EntityKind> kinds, TextSearch search, int size, @Nullable EntityCursor after) {}
