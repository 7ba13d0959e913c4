/**
 * What accompanies every read of the log: the caller, deadline, heap account and trace. It also has
 * the queue in which callers take turns.
 */
@NullMarked
package dev.auditgateway.context;

import org.jspecify.annotations.NullMarked;
