/** Decides which stretch of the log comes from the index, and which from the platform. */
@NullMarked
package dev.auditgateway.trail.routing;

import org.jspecify.annotations.NullMarked;
