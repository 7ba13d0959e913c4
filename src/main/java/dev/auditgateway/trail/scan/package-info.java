/** Reads a time range of the platform's log by its continuations, knowing nothing of cursors. */
@NullMarked
package dev.auditgateway.trail.scan;

import org.jspecify.annotations.NullMarked;
