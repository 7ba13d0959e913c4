package dev.auditgateway.web.signin;

import dev.auditgateway.observability.LogThrottle;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.core.OAuth2AuthorizationException;
import org.springframework.web.client.HttpClientErrorException;

/** Logs each kind of failure to sign in or to renew a token, once in a while. */
record SignInFailures(LogThrottle<String> throttle) {

  static final String PROVIDER_DOWN = "provider_unavailable";

  private static final Logger logger = LoggerFactory.getLogger("audit.access");

  /**
   * The advice for each OAuth error code. Any other code is reported as "other", since anyone can
   * send a code to the callback.
   */
  private static final Map<String, String> ADVICE =
      Map.of(
          PROVIDER_DOWN,
          "Check that the provider is up, and its issuer-uri.",
          "access_denied",
          "The provider did not let the person in.",
          "authorization_request_not_found",
          "Its session had ended, or is on another replica. Replicas need sticky sessions.",
          "invalid_client",
          "Check the client-id and client-secret.",
          "unauthorized_client",
          "Check the client-id and client-secret, and that the client may use the code flow.",
          "invalid_grant",
          "The provider refused the code or the refresh token.",
          "invalid_scope",
          "Check the scope.",
          "invalid_id_token",
          "Check the provider's issuer-uri, and both machines' clocks.",
          "other",
          "The provider's own log has the reason.");

  /** Returns the failure's code. A provider's message may repeat a token, so it is never logged. */
  String report(String what, RuntimeException failure) {
    String code = codeOf(failure);
    if (throttle.shouldLog(what + code)) {
      logger.warn(
          "{} failed: {} ({}). {}",
          what,
          code,
          NestedExceptionUtils.getMostSpecificCause(failure).getClass().getSimpleName(),
          ADVICE.get(code));
    }
    return code;
  }

  private static String codeOf(RuntimeException failure) {
    String code = PROVIDER_DOWN;
    if (failure instanceof OAuth2AuthenticationException refusal) {
      code = refusal.getError().getErrorCode();
    } else if (failure instanceof OAuth2AuthorizationException refusal) {
      code = refusal.getError().getErrorCode();
    }
    if (code.equals("invalid_token_response")) {
      // Spring reads the provider's reason only from a 400.
      return isUnauthorized(failure) ? "invalid_client" : PROVIDER_DOWN;
    }
    return ADVICE.containsKey(code) ? code : "other";
  }

  private static boolean isUnauthorized(RuntimeException failure) {
    return NestedExceptionUtils.getRootCause(failure)
        instanceof HttpClientErrorException.Unauthorized;
  }
}
