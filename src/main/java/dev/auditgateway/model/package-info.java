/** Immutable values that every layer shares: events, entities, callers and errors. */
@NullMarked
package dev.auditgateway.model;

import org.jspecify.annotations.NullMarked;
