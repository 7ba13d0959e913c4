/**
 * Wires the schema to the log: controllers, DataLoaders, scalars, errors, limits and federation.
 */
@NullMarked
package dev.auditgateway.graphql;

import org.jspecify.annotations.NullMarked;
