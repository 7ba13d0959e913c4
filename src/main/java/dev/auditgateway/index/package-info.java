/** Keeps the local copy of the log up to date: the first fill, syncs, comparisons and retention. */
@NullMarked
package dev.auditgateway.index;

import org.jspecify.annotations.NullMarked;
