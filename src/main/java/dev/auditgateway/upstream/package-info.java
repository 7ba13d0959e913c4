/** Fetches one page from the REST API: credentials, the cache, retries and rate limits. */
@NullMarked
package dev.auditgateway.upstream;

import org.jspecify.annotations.NullMarked;
