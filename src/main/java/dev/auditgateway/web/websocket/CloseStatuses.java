package dev.auditgateway.web.websocket;

import dev.auditgateway.model.AuditException;
import org.springframework.web.socket.CloseStatus;

/** Why the gateway closes a WebSocket. The codes from 4400 up are the protocol's. */
final class CloseStatuses {

  static final CloseStatus NOT_INITIALISED = new CloseStatus(4401, "Unauthorized");
  static final CloseStatus INIT_TIMEOUT =
      new CloseStatus(4408, "Connection initialisation timeout");
  static final CloseStatus SECOND_INIT = new CloseStatus(4429, "Too many initialisation requests");
  static final CloseStatus OLD_PROTOCOL =
      new CloseStatus(
          4400,
          "subscriptions-transport-ws is not supported. Use the graphql-ws library, which speaks graphql-transport-ws.");
  static final CloseStatus NOT_READING =
      CloseStatus.SERVICE_OVERLOAD.withReason(
          "Too many results are waiting for this client to read them.");

  /** A close frame has room for 123 bytes. */
  private static final int MAX_REASON_LENGTH = 120;

  private CloseStatuses() {}

  static CloseStatus idInUse(String id) {
    return new CloseStatus(4409, fit("Subscriber for " + id + " already exists"));
  }

  static CloseStatus of(AuditException reason) {
    int code =
        switch (reason.code()) {
          case UNAUTHENTICATED -> 4401;
          case FORBIDDEN -> 4403;
          case TIMEOUT -> CloseStatus.POLICY_VIOLATION.getCode();
          case LIMIT_EXCEEDED -> CloseStatus.TOO_BIG_TO_PROCESS.getCode();
          case RATE_LIMITED, UPSTREAM_UNAVAILABLE -> CloseStatus.SERVICE_OVERLOAD.getCode();
          default -> 4400;
        };
    return new CloseStatus(code, fit(reason.getMessage()));
  }

  private static String fit(String reason) {
    String ascii = reason.replaceAll("[^ -~]", "?");
    return ascii.length() > MAX_REASON_LENGTH
        ? ascii.substring(0, MAX_REASON_LENGTH) + "..."
        : ascii;
  }
}
