/** Each kind of destination's wire format, and what its answers mean. */
@NullMarked
package dev.auditgateway.destination.sink;

import org.jspecify.annotations.NullMarked;
