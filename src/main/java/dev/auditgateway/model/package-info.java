/** The immutable values that every other package speaks in, free of any framework. */
@NullMarked
package dev.auditgateway.model;

import org.jspecify.annotations.NullMarked;
