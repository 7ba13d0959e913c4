/**
 * Fetches one page from the REST API: credentials, HTTP, the wire format, retries and the cache.
 */
@NullMarked
package dev.auditgateway.upstream;

import org.jspecify.annotations.NullMarked;
