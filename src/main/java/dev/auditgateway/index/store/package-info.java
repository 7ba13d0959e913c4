/** The index on disk, in Lucene: its format, its folder, and the snapshot of its last commit. */
@NullMarked
package dev.auditgateway.index.store;

import org.jspecify.annotations.NullMarked;
