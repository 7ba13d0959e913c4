/** GraphQL over WebSocket, by the graphql-transport-ws protocol. */
@NullMarked
package dev.auditgateway.web.websocket;

import org.jspecify.annotations.NullMarked;
