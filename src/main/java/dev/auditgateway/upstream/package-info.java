/** Fetches one page from the REST API, with the caller's credential, through the cache. */
@NullMarked
package dev.auditgateway.upstream;

import org.jspecify.annotations.NullMarked;
