/** Sending the index's events on, at least once: the loop, its positions and the settings. */
@NullMarked
package dev.auditgateway.destination;

import org.jspecify.annotations.NullMarked;
