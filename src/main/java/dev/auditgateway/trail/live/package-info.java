/** Follows the end of the log for subscribers. */
@NullMarked
package dev.auditgateway.trail.live;

import org.jspecify.annotations.NullMarked;
