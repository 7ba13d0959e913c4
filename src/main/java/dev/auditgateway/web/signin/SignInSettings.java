package dev.auditgateway.web.signin;

/**
 * The one OAuth2 client with which people sign in.
 *
 * @param redirectUri may be a template
 */
public record SignInSettings(String registrationId, String redirectUri) {
  static final String START = "/oauth2/authorization/";
  static final String CALLBACK = "/login/oauth2/code/";

  /** Where a page sends someone to sign in, relative to that page. */
  public String startPath() {
    return "." + START + registrationId;
  }
}
