package dev.auditgateway.destination;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mockwebserver3.MockWebServer;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/** A private certificate authority, and a receiver's certificate from it. */
final class Authority {

  final HeldCertificate own =
      new HeldCertificate.Builder()
          .certificateAuthority(0)
          .commonName("Synthetic authority")
          .build();
  final HeldCertificate receiver =
      new HeldCertificate.Builder()
          .signedBy(own)
          .rsa2048() // GnuTLS cannot read the default kind of key.
          .addSubjectAlternativeName("localhost")
          .addSubjectAlternativeName("siem.example")
          .build();

  /** The setting that defines the SSL bundle {@code company}. */
  String[] bundleIn(Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("ca.pem"), own.certificatePem());
    return new String[] {"spring.ssl.bundle.pem.company.truststore.certificate=file:" + file};
  }

  Receiver newReceiver() {
    MockWebServer server = new MockWebServer();
    server.useHttps(
        new HandshakeCertificates.Builder().heldCertificate(receiver).build().sslSocketFactory());
    return new Receiver(server);
  }
}
