/** How much an operation may ask for, and what it would cost. */
@NullMarked
package dev.auditgateway.graphql.limits;

import org.jspecify.annotations.NullMarked;
