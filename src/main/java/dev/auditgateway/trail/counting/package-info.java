/** Reads a time range of the log in parallel, so that it can be counted. */
@NullMarked
package dev.auditgateway.trail.counting;

import org.jspecify.annotations.NullMarked;
