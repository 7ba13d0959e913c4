/** GraphQL over HTTP, answered with JSON or with server-sent events. */
@NullMarked
package dev.auditgateway.web.http;

import org.jspecify.annotations.NullMarked;
