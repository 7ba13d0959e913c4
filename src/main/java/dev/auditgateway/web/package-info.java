/** What the transports share: reading requests, writing results without blocking, and refusals. */
@NullMarked
package dev.auditgateway.web;

import org.jspecify.annotations.NullMarked;
