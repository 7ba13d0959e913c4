package dev.auditgateway.upstream.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.settings.SettingsCheck;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import okhttp3.Credentials;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** An HTTP proxy. Its URL may hold a password, so the URL never leaves this class. */
public final class ProxyServer {
  /** The advice for text that {@link #parse} refuses. */
  public static final String RULE =
      "must look like http://user:password@host:port, with any special characters in the password percent-encoded.";

  private static final String AUTHORIZATION = "Proxy-Authorization";

  private final HttpUrl url;

  private ProxyServer(HttpUrl url) {
    this.url = url;
  }

  /** Reads {@code [http://][user:password@]host[:port]}, and gives null for anything else. */
  public static @Nullable ProxyServer parse(String text) {
    HttpUrl url = HttpUrl.parse(text.contains("://") ? text : "http://" + text);
    // A "/", "?" or "#" left unescaped in a password would make the user name the host.
    return url != null
            && !url.isHttps()
            && url.encodedPath().equals("/")
            && url.query() == null
            && url.fragment() == null
        ? new ProxyServer(url)
        : null;
  }

  boolean isOnLoopback() {
    return SettingsCheck.isLoopback(url.host());
  }

  Proxy address() {
    return new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(url.host(), url.port()));
  }

  /** OkHttp calls this before each tunnel, and again after each 407. */
  @Nullable Request authenticate(Response challenge) throws AuthenticationFailure {
    Request request = challenge.request();
    if (!url.username().isEmpty() && request.header(AUTHORIZATION) == null) {
      return request
          .newBuilder()
          .header(AUTHORIZATION, Credentials.basic(url.username(), url.password(), UTF_8))
          .build();
    }
    if ("OkHttp-Preemptive".equals(challenge.header("Proxy-Authenticate"))) {
      return null;
    }
    throw new AuthenticationFailure();
  }

  /** The proxy requires a password, and the gateway has none that it accepts. */
  static final class AuthenticationFailure extends IOException {}
}
