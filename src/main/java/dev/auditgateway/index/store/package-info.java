/** The index on disk: its format, its folder, and reading and changing it, with Lucene. */
@NullMarked
package dev.auditgateway.index.store;

import org.jspecify.annotations.NullMarked;
