/** Computes every statistic, from events that have already been filtered and redacted. */
@NullMarked
package dev.auditgateway.query.count;

import org.jspecify.annotations.NullMarked;
