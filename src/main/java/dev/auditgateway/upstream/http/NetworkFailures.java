package dev.auditgateway.upstream.http;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/**
 * Distinguishes an outage, which is retried, from a certificate or proxy error, which is not. An
 * exception's message may quote what the other side sent, so it is never passed on.
 */
final class NetworkFailures {
  /** OkHttp has no type for this failure. */
  private static final Pattern TUNNEL_REFUSED =
      Pattern.compile("Unexpected response code for CONNECT: (?!408|429)([34]\\d\\d)");

  private NetworkFailures() {}

  static AuditException describe(IOException failure, HttpUrl url) {
    if (failure instanceof ProxyServer.AuthenticationFailure) {
      return refusedByProxy("wants a user and password that it accepts (HTTP 407)");
    }
    Matcher tunnel = TUNNEL_REFUSED.matcher(String.valueOf(failure.getMessage()));
    if (tunnel.matches()) {
      return refusedByProxy(
          "will not connect to " + url.host() + " (HTTP " + tunnel.group(1) + ")");
    }
    String flaw = certificateFlaw(failure);
    if (flaw != null) {
      return new MisconfiguredException(
          "The certificate of "
              + url.host()
              + " "
              + flaw
              + ". To trust a private authority, name a Spring SSL bundle that holds its certificate in audit.upstream.ssl-bundle.");
    }
    return AuditException.tryLater(
        ErrorCode.UPSTREAM_UNAVAILABLE,
        "No complete answer came from the upstream ("
            + failure.getClass().getSimpleName()
            + plainly(failure)
            + ").",
        null);
  }

  private static String plainly(IOException failure) {
    if (failure instanceof UnknownHostException) {
      return ": its host name, or its proxy's, is not known";
    }
    if (failure instanceof ConnectException) {
      return ": nothing took the connection";
    }
    return failure instanceof SSLException ? ": TLS failed" : "";
  }

  private static @Nullable String certificateFlaw(IOException failure) {
    if (failure instanceof SSLPeerUnverifiedException) {
      return "is for another host name";
    }
    if (!(failure.getCause() instanceof CertificateException)) {
      return null;
    }
    Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
    return cause instanceof CertificateExpiredException
            || cause instanceof CertificateNotYetValidException
        ? "has expired or is not yet valid"
        : "is not signed by an authority that the gateway trusts";
  }

  private static AuditException refusedByProxy(String reason) {
    return new MisconfiguredException(
        "The proxy " + reason + ". Check audit.upstream.proxy or HTTPS_PROXY.");
  }
}
