package dev.auditgateway.model;

/** What authenticates a caller upstream. Callers with equal credentials may see the same data. */
public sealed interface Credential {

  /** The gateway's own credential. */
  record Service() implements Credential {}

  /** The caller sent no token, and the gateway has none. */
  record Missing() implements Credential {}

  /** The caller's own bearer token. */
  record Forwarded(String token) implements Credential {
    @Override
    public String toString() {
      return "Forwarded[hidden]";
    }
  }
}
