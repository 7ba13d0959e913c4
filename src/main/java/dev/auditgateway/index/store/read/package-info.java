/** Answers a caller's questions from a snapshot of the index: pages, counts and text searches. */
@NullMarked
package dev.auditgateway.index.store.read;

import org.jspecify.annotations.NullMarked;
