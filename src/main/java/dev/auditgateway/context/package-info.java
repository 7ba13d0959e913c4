/** What accompanies every read of the log: the caller, deadline, heap account and trace. */
@NullMarked
package dev.auditgateway.context;

import org.jspecify.annotations.NullMarked;
