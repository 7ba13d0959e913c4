package dev.auditgateway.destination.sink;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.upstream.http.NetworkFailures;
import java.io.IOException;
import java.util.regex.Pattern;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;

/**
 * Where a destination is, and how to reach it.
 *
 * @param setting the destination's key, such as {@code audit.destinations.soc}
 * @param url may be a secret. For syslog, https stands for TLS, and http for plain TCP.
 * @param client has the authorities to trust, the proxy and the timeout
 */
public record Endpoint(String setting, HttpUrl url, Headers headers, OkHttpClient client) {

  DeliveryException describe(IOException failure) {
    String misconfiguration =
        NetworkFailures.misconfiguration(failure, url.host(), setting + ".ssl-bundle");
    return misconfiguration != null
        ? new DeliveryException(Kind.REFUSAL, misconfiguration)
        : new DeliveryException(
            Kind.OUTAGE,
            "The connection failed (%s). Check that the receiver is up, and %s.url."
                .formatted(NetworkFailures.summary(failure), setting));
  }

  /** This endpoint with a path added, in place of any of that path that was pasted with the URL. */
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
