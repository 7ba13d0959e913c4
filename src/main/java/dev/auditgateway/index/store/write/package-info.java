/** Changes the index: appending, inserting late events, purging and upgrading the format. */
@NullMarked
package dev.auditgateway.index.store.write;

import org.jspecify.annotations.NullMarked;
