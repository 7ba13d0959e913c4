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
public final class NetworkFailures {
  /** OkHttp has no type for this failure, only a message that ends in the status. */
  static final String TUNNEL_FAILED = "Unexpected response code for CONNECT: ";

  private static final Pattern TUNNEL_REFUSED =
      Pattern.compile(TUNNEL_FAILED + "(?!408|429)([34]\\d\\d)");

  private NetworkFailures() {}

  static AuditException describe(IOException failure, HttpUrl url) {
    String misconfiguration = misconfiguration(failure, url.host(), "audit.upstream.ssl-bundle");
    return misconfiguration != null
        ? new MisconfiguredException(misconfiguration)
        : AuditException.tryLater(
            ErrorCode.UPSTREAM_UNAVAILABLE,
            "No complete answer came from the upstream (" + summary(failure) + ").",
            null);
  }

  /**
   * Says what is wrong with the certificate or the proxy, and how to mend it. Returns null for an
   * outage.
   */
  public static @Nullable String misconfiguration(
      IOException failure, String host, String sslBundleSetting) {
    if (failure instanceof ProxyServer.AuthenticationFailure) {
      return refusedByProxy("wants a user and password that it accepts (HTTP 407)");
    }
    Matcher tunnel = TUNNEL_REFUSED.matcher(String.valueOf(failure.getMessage()));
    if (tunnel.matches()) {
      return refusedByProxy("will not connect to " + host + " (HTTP " + tunnel.group(1) + ")");
    }
    String flaw = certificateFlaw(failure);
    return flaw == null
        ? null
        : "The certificate of %s %s. To trust a private authority, name a Spring SSL bundle that holds its certificate in %s."
            .formatted(host, flaw, sslBundleSetting);
  }

  /** The kind of outage, in a few words. */
  public static String summary(IOException failure) {
    return failure.getClass().getSimpleName() + explanation(failure);
  }

  private static String explanation(IOException failure) {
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

  private static String refusedByProxy(String reason) {
    return "The proxy " + reason + ". Check audit.upstream.proxy or HTTPS_PROXY.";
  }
}
