/** Copies new events from the platform to the index, in parallel slices if many are missing. */
@NullMarked
package dev.auditgateway.index.sync;

import org.jspecify.annotations.NullMarked;
