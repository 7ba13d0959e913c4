/** The DataLoaders: entities by id, counts by filter, and federation references. */
@NullMarked
package dev.auditgateway.graphql.loaders;

import org.jspecify.annotations.NullMarked;
