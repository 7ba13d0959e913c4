/** The index on disk, in Lucene: its format, its folder, and reading, changing and copying it. */
@NullMarked
package dev.auditgateway.index.store;

import org.jspecify.annotations.NullMarked;
