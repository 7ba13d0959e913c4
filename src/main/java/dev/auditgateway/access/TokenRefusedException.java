package dev.auditgateway.access;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.text.SafeText;

/** A caller's token is missing, not accepted, or has neither the scope nor a grant. */
public final class TokenRefusedException extends AuditException {

  private final String challenge;

  private TokenRefusedException(ErrorCode code, String challenge, String message) {
    super(code, message);
    this.challenge = challenge;
  }

  public static TokenRefusedException missing() {
    return new TokenRefusedException(
        ErrorCode.UNAUTHENTICATED,
        "Bearer",
        "The token is missing. Send `Authorization: Bearer <token>` as a header or, on a WebSocket, in the payload of `connection_init`.");
  }

  /** The flaw completes "The token ...", and must not quote the token. */
  static TokenRefusedException invalid(String flaw) {
    return new TokenRefusedException(
        ErrorCode.UNAUTHENTICATED,
        "Bearer error=\"invalid_token\"",
        "The token " + flaw + ". Send a valid one.");
  }

  static TokenRefusedException lacking(String scope, boolean grantsExist) {
    return new TokenRefusedException(
        ErrorCode.FORBIDDEN,
        "Bearer error=\"insufficient_scope\"",
        "The token lacks the scope "
            + SafeText.quote(scope)
            + (grantsExist ? ", and holds no grant." : "."));
  }

  /** The {@code WWW-Authenticate} header that RFC 6750 gives this refusal. */
  public String challenge() {
    return challenge;
  }
}
