package dev.auditgateway.web;

import java.util.Set;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.Ssl;
import org.springframework.core.env.Environment;

/** Where a browser on this machine finds the running gateway. */
public final class ServerAddress {

  private ServerAddress() {}

  public static String of(Environment settings) {
    String address = settings.getProperty("server.address", "");
    String host = Set.of("", "0.0.0.0", "::").contains(address) ? "localhost" : address;
    boolean isSecure =
        Ssl.isEnabled(Binder.get(settings).bind("server.ssl", Ssl.class).orElse(null));
    return "%s://%s:%s%s"
        .formatted(
            isSecure ? "https" : "http",
            host.contains(":") ? "[" + host + "]" : host,
            settings.getProperty("local.server.port"),
            settings.getProperty("server.servlet.context-path", ""));
  }
}
