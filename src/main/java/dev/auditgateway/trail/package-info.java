/** The one way in to the audit log: ask it for a page, an event, counts, entities or new events. */
@NullMarked
package dev.auditgateway.trail;

import org.jspecify.annotations.NullMarked;
