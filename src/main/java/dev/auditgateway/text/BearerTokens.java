package dev.auditgateway.text;

import org.jspecify.annotations.Nullable;

/** Parses and checks bearer tokens, wherever they come from. */
public final class BearerTokens {

  private static final String SCHEME = "Bearer ";

  private BearerTokens() {}

  /** Whether the token is valid in an HTTP header. */
  public static boolean isWellFormed(String token) {
    return !token.isEmpty() && token.chars().allMatch(c -> c > ' ' && c <= '~');
  }

  /** The token in an {@code Authorization} header, if it has one. */
  public static @Nullable String inHeader(@Nullable String authorization) {
    return authorization != null && hasScheme(authorization.strip())
        ? withoutScheme(authorization)
        : null;
  }

  /** The token, whether or not "Bearer" and white space were pasted with it. */
  public static String withoutScheme(String text) {
    String value = text.strip();
    return hasScheme(value) ? value.substring(SCHEME.length()).strip() : value;
  }

  private static boolean hasScheme(String value) {
    return value.regionMatches(/* ignoreCase= */ true, 0, SCHEME, 0, SCHEME.length());
  }
}
