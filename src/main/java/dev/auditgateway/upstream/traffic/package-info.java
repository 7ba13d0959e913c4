/** Decides when an upstream call may start, and whether it is tried again. */
@NullMarked
package dev.auditgateway.upstream.traffic;

import org.jspecify.annotations.NullMarked;
