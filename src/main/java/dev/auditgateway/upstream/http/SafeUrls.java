package dev.auditgateway.upstream.http;

import dev.auditgateway.settings.SettingsCheck;
import okhttp3.HttpUrl;

/** The rule for any address to which the gateway sends a secret or an event. */
public final class SafeUrls {

  private SafeUrls() {}

  /** Whether it uses TLS or is on loopback, and has no user, password or fragment. */
  public static boolean isSafe(HttpUrl url) {
    return (url.isHttps() || SettingsCheck.isLoopback(url.host()))
        && url.username().isEmpty()
        && url.password().isEmpty()
        && url.fragment() == null;
  }
}
