package dev.auditgateway.upstream.http;

import dev.auditgateway.settings.SettingsCheck;
import javax.net.ssl.X509TrustManager;
import okhttp3.OkHttpClient;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;

/** Makes a client trust a Spring SSL bundle's certificates, in place of the JVM's. */
public final class TrustedCertificates {

  private TrustedCertificates() {}

  /**
   * An empty name changes nothing. One that no bundle has stops start-up, and names the setting.
   */
  public static void apply(
      OkHttpClient.Builder client, SslBundles bundles, String name, String setting) {
    if (name.isEmpty()) {
      return;
    }
    new SettingsCheck()
        .require(
            bundles.getBundleNames().contains(name),
            "%s names no bundle. Define it, for example with spring.ssl.bundle.pem.%s.truststore.certificate=file:ca.pem"
                .formatted(setting, name))
        .throwIfInvalid();
    SslBundle bundle = bundles.getBundle(name);
    client.sslSocketFactory(
        bundle.createSslContext().getSocketFactory(),
        (X509TrustManager) bundle.getManagers().getTrustManagers()[0]);
  }
}
