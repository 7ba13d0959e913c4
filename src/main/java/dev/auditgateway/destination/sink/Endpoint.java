package dev.auditgateway.destination.sink;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.upstream.http.NetworkFailures;
import java.io.IOException;
import java.time.Duration;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;

/**
 * Where a destination is, and how to reach it.
 *
 * @param setting the start of the names of the destination's settings, such as {@code
 *     audit.destinations.soc}
 * @param url may be a secret. For syslog, https stands for TLS, and http for plain TCP.
 * @param client has the certificates to trust, the proxy and the timeout
 */
record Endpoint(String setting, HttpUrl url, Headers headers, OkHttpClient client) {

  DeliveryException describe(IOException failure) {
    String sslBundle = setting + ".ssl-bundle";
    String withHost = NetworkFailures.misconfiguration(failure, url.host(), sslBundle);
    String withoutHost = NetworkFailures.misconfiguration(failure, "the receiver", sslBundle);
    if (withHost != null && withoutHost != null) {
      return new DeliveryException(Kind.REFUSAL, withHost, withoutHost, Duration.ZERO);
    }
    String advice =
        failure instanceof SSLException
            ? "Check that the port speaks TLS, and whether it wants a client certificate in "
                + sslBundle
                + "."
            : "Check that the receiver is up, and " + setting + ".url.";
    return new DeliveryException(
        Kind.OUTAGE, "The connection failed (" + NetworkFailures.summary(failure) + "). " + advice);
  }

  /**
   * Appends the protocol's path to the URL. The operator may already have included some or all of
   * that path, so whatever matches {@code pasted} is removed first.
   */
  Endpoint withPath(String path, Pattern pasted) {
    String base = pasted.matcher(url.encodedPath()).replaceFirst("");
    return new Endpoint(
        setting, url.newBuilder().encodedPath(base + path).build(), headers, client);
  }

  @Override
  public String toString() {
    return "Endpoint[" + setting + "]";
  }
}
