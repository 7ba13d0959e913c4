/** Reads the platform's log in sequence, forward or backward, to fill a page or find an event. */
@NullMarked
package dev.auditgateway.trail.paging;

import org.jspecify.annotations.NullMarked;
