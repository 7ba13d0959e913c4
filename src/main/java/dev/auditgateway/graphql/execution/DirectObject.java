package dev.auditgateway.graphql.execution;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.SerializableString;

/**
 * An object in a result. It replaces graphql-java's map, and is far cheaper to build and write.
 *
 * @param keys are shared by every object of the selection, so that each key is encoded once
 * @param values are in the order of the keys. A GraphQL list is held as an array.
 */
@SuppressWarnings("ArrayRecordComponent") // These objects are never compared or changed.
public record DirectObject(SerializableString[] keys, @Nullable Object[] values) {}
