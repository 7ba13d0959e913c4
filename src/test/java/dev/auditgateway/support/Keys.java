package dev.auditgateway.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/** A new pair of keys, as the PEM texts that OpenSSL writes. */
public record Keys(KeyPair pair) {

  public static Keys generate() {
    return generate("Ed25519");
  }

  public static Keys generate(String algorithm) {
    try {
      return new Keys(KeyPairGenerator.getInstance(algorithm).generateKeyPair());
    } catch (NoSuchAlgorithmException unknown) {
      throw new IllegalArgumentException(unknown);
    }
  }

  public String privatePem() {
    return pem("PRIVATE KEY", pair.getPrivate());
  }

  public String publicPem() {
    return pem("PUBLIC KEY", pair.getPublic());
  }

  /** The setting with which a gateway signs. */
  public String setting() {
    return "audit.evidence.signing-key=" + file(privatePem());
  }

  /** The flag with which {@code verify} trusts this key. */
  public String flag() {
    return "--public-key=" + file(publicPem());
  }

  private static String pem(String label, Key key) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(key.getEncoded());
    return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n".formatted(label, body);
  }

  private static Path file(String text) {
    try {
      Path file = Files.writeString(Files.createTempFile("key", ".pem"), text);
      file.toFile().deleteOnExit();
      return file;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
