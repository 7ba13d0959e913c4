/** The HTTP side of the gateway: SSE, WebSocket, request limits and the GraphiQL page. */
@NullMarked
package dev.auditgateway.web;

import org.jspecify.annotations.NullMarked;
