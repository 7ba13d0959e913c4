package dev.auditgateway.upstream.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.settings.SettingsCheck;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import okhttp3.Credentials;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;
import okio.BufferedSource;
import okio.Okio;
import org.jspecify.annotations.Nullable;

/** An HTTP proxy. Its URL may hold a password, so the URL never leaves this class. */
public final class ProxyServer {
  /** The advice for text that {@link #parse} refuses. */
  public static final String RULE =
      "must look like http://user:password@host:port, with any special characters in the password percent-encoded.";

  private static final String AUTHORIZATION = "Proxy-Authorization";

  private static final Pattern STATUS_LINE = Pattern.compile("HTTP/1\\.[01] (\\d{3})");
  private static final int MAX_HEADER_LINE = 8192;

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
      return request.newBuilder().header(AUTHORIZATION, credentials()).build();
    }
    if ("OkHttp-Preemptive".equals(challenge.header("Proxy-Authenticate"))) {
      return null;
    }
    throw new AuthenticationFailure();
  }

  private String credentials() {
    return Credentials.basic(url.username(), url.password(), UTF_8);
  }

  /** Connects the socket to a host and port through this proxy, for a protocol other than HTTP. */
  public void tunnel(Socket socket, String host, int port) throws IOException {
    String hostAndPort = (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    socket.connect(new InetSocketAddress(url.host(), url.port()));
    String request =
        "CONNECT %1$s HTTP/1.1\r\nHost: %1$s\r\n%2$s\r\n"
            .formatted(
                hostAndPort,
                url.username().isEmpty() ? "" : AUTHORIZATION + ": " + credentials() + "\r\n");
    socket.getOutputStream().write(request.getBytes(UTF_8));
    // The client speaks first in the tunnel, so this cannot read too far.
    BufferedSource response = Okio.buffer(Okio.source(socket.getInputStream()));
    Matcher statusLine = STATUS_LINE.matcher(response.readUtf8LineStrict(MAX_HEADER_LINE));
    String status = statusLine.lookingAt() ? statusLine.group(1) : "none";
    if (status.equals("407")) {
      throw new AuthenticationFailure();
    }
    if (!status.startsWith("2")) {
      throw new IOException(NetworkFailures.TUNNEL_FAILED + status);
    }
    while (!response.readUtf8LineStrict(MAX_HEADER_LINE).isEmpty()) {
      // The headers say nothing that is needed.
    }
  }

  /** The proxy requires a password, and the gateway has none that it accepts. */
  static final class AuthenticationFailure extends IOException {}
}
