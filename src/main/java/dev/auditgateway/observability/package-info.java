/** What operators see: each operation's log line, spans, and warnings about the platform. */
@NullMarked
package dev.auditgateway.observability;

import org.jspecify.annotations.NullMarked;
