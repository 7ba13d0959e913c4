/**
 * Compares the index with the platform, stores the events that it lacks, and reports differences.
 */
@NullMarked
package dev.auditgateway.index.compare;

import org.jspecify.annotations.NullMarked;
