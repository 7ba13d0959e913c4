/** One span for each operation and one for each upstream call, if a collector is set. */
@NullMarked
package dev.auditgateway.tracing;

import org.jspecify.annotations.NullMarked;
