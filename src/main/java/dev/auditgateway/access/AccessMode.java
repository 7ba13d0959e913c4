package dev.auditgateway.access;

import dev.auditgateway.settings.SettingsCheck;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** The three safe ways to run. Settings that amount to none of them stop start-up. */
public enum AccessMode {

  /** No service credential: each caller's token goes upstream, and the upstream decides. */
  FORWARDING,

  /** A service credential, for callers with an access token or a JWT. */
  GUARDED,

  /** A service credential with no check on callers, who can therefore only be on this machine. */
  LOCAL;

  static final String JWT = "spring.security.oauth2.resourceserver.jwt";

  static AccessMode choose(
      boolean hasServiceCredential,
      boolean hasAccessTokens,
      boolean acceptsJwts,
      boolean hasAudience,
      @Nullable InetAddress address) {
    boolean checksCallers = hasAccessTokens || acceptsJwts;
    new SettingsCheck()
        .require(
            !acceptsJwts || hasAudience,
            "Set " + JWT + ".audiences, or a JWT issued for any other service would get in.")
        .require(
            checksCallers || !hasAudience,
            JWT
                + ".audiences is set, but no JWT would be asked for. Set "
                + JWT
                + ".issuer-uri too.")
        .require(
            hasServiceCredential || !checksCallers,
            "Callers are checked (audit.access.tokens or "
                + JWT
                + "), but there is no service credential to use for them. Set REINFER_TOKEN or audit.upstream.oauth.")
        .require(
            !hasServiceCredential
                || checksCallers
                || (address != null && address.isLoopbackAddress()),
            "With a service credential and no check on callers, anyone who could reach server.address could read the audit log. Set audit.access.tokens, or "
                + JWT
                + ".issuer-uri and .audiences; or keep server.address at 127.0.0.1.")
        .orStop();
    if (!hasServiceCredential) {
      return FORWARDING;
    }
    return checksCallers ? GUARDED : LOCAL;
  }
}
