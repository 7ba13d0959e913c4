/**
 * Reads the log: cursors, the forward and backward walks, filters, statistics and the live tail.
 */
@NullMarked
package dev.auditgateway.trail;

import org.jspecify.annotations.NullMarked;
