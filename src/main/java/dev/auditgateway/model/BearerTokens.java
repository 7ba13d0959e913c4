package dev.auditgateway.model;

/** What a bearer token may look like, wherever it comes from. */
public final class BearerTokens {

  private BearerTokens() {}

  /** Whether the token can stand in an HTTP header. */
  public static boolean isWellFormed(String token) {
    return !token.isEmpty() && token.chars().allMatch(c -> c > ' ' && c <= '~');
  }
}
