/** What each field means: controllers, their arguments, scalars and field wiring. */
@NullMarked
package dev.auditgateway.graphql.schema;

import org.jspecify.annotations.NullMarked;
