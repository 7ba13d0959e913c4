package dev.auditgateway.model;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking.
 *
 * @param name identifies the caller in logs and for fair shares; never a token
 * @param expiresAt when the caller's access ends, if it does
 * @param grants the names of the grants that let the caller in; none for an auditor
 */
public record Caller(
    String name,
    Credential credential,
    @Nullable Instant expiresAt,
    Visibility visibility,
    List<String> grants) {

  /** A caller with no token, at a guarded gateway whose schema is public. */
  public static final Caller SCHEMA_READER =
      new Caller("anonymous", new Credential.Missing(), null, Visibility.NOTHING, List.of());

  /** A caller who needs no grant, and sees all that the credential can read. */
  public static Caller auditor(String name, Credential credential, @Nullable Instant expiresAt) {
    return new Caller(name, credential, expiresAt, Visibility.EVERYTHING, List.of());
  }

  public static AuditException expired() {
    return new AuditException(
        ErrorCode.UNAUTHENTICATED, "The token has expired. Connect again with a new one.");
  }

  public boolean mayReadOnlyTheSchema() {
    return equals(SCHEMA_READER);
  }

  public boolean seesWholeLog() {
    return !(credential instanceof Credential.Missing) && !visibility.hidesAnything();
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
