/** Reads the platform for the index, and decides which of its answers to believe. */
@NullMarked
package dev.auditgateway.index.source;

import org.jspecify.annotations.NullMarked;
