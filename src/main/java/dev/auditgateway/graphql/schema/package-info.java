/** What each field means: controllers, arguments, scalars, field wiring and federation. */
@NullMarked
package dev.auditgateway.graphql.schema;

import org.jspecify.annotations.NullMarked;
