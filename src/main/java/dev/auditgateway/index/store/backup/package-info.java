/**
 * Copies the index and the positions of its destinations to another folder, while a gateway runs.
 */
@NullMarked
package dev.auditgateway.index.store.backup;

import org.jspecify.annotations.NullMarked;
