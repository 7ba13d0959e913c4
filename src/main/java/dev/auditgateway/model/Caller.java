package dev.auditgateway.model;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking.
 *
 * @param name identifies the caller in logs and for fair shares; never a token
 * @param expiresAt when the caller's access ends, if it does
 */
public record Caller(String name, Credential credential, @Nullable Instant expiresAt) {
  public static AuditException expired() {
    return new AuditException(
        ErrorCode.UNAUTHENTICATED, "The token has expired. Connect again with a new one.");
  }

  /** Throws if the caller has no token, or it has expired. */
  public void checkAuthorized(Instant now) {
    if (credential instanceof Credential.Missing) {
      throw new AuditException(
          ErrorCode.UNAUTHENTICATED,
          "Send your Communications Mining API token in the header `Authorization: Bearer <token>`.");
    }
    if (expiresAt != null && expiresAt.isBefore(now)) {
      throw expired();
    }
  }
}
