package dev.auditgateway.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import mockwebserver3.MockWebServer;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/** A private certificate authority, and a server's certificate from it. */
public final class Authority {

  public final HeldCertificate own =
      new HeldCertificate.Builder()
          .certificateAuthority(0)
          .commonName("Synthetic authority")
          .build();
  public final HeldCertificate server;

  /** The server's certificate is for localhost and these hosts. */
  public Authority(String... hosts) {
    HeldCertificate.Builder certificate =
        new HeldCertificate.Builder()
            .signedBy(own)
            .rsa2048() // GnuTLS cannot read the default kind of key.
            .addSubjectAlternativeName("localhost");
    List.of(hosts).forEach(certificate::addSubjectAlternativeName);
    server = certificate.build();
  }

  /** The setting that defines the SSL bundle {@code company}. */
  public String[] bundleIn(Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("ca.pem"), own.certificatePem());
    return new String[] {"spring.ssl.bundle.pem.company.truststore.certificate=file:" + file};
  }

  /** It has yet to be started. */
  public MockWebServer newHttpsServer() {
    MockWebServer https = new MockWebServer();
    https.useHttps(
        new HandshakeCertificates.Builder().heldCertificate(server).build().sslSocketFactory());
    return https;
  }
}
