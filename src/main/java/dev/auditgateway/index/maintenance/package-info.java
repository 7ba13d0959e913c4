/** Builds the jobs that keep the index up to date, and repeats them. */
@NullMarked
package dev.auditgateway.index.maintenance;

import org.jspecify.annotations.NullMarked;
