package dev.auditgateway.graphql.execution;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.SerializableString;

/**
 * An object in a result. It replaces graphql-java's map, and is far cheaper to build and write.
 *
 * @param keys shared by every object of the selection, so each is encoded once
 * @param values in the order of the keys. A list is an array.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed once it is made.
public record DirectObject(SerializableString[] keys, @Nullable Object[] values) {}
