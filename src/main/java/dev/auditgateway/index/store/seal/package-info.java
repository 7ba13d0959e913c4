/** Seals the index's events in a signed chain, and checks an index against its seals. */
@NullMarked
package dev.auditgateway.index.store.seal;

import org.jspecify.annotations.NullMarked;
