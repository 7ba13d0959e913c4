package dev.auditgateway.evidence;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.List;

/** The Ed25519 private key that signs manifests and seals. This class is thread-safe. */
public final class SigningKey {

  static final String ALGORITHM = "Ed25519";

  private final PrivateKey key;

  private SigningKey(PrivateKey key) {
    this.key = key;
  }

  /** Reads a PEM text, or the file at a path. {@link Pem#blocks} describes the failure. */
  public static SigningKey read(String source) throws InvalidKeyException {
    List<byte[]> blocks = Pem.blocks(source, "PRIVATE KEY");
    if (blocks.size() > 1) {
      throw new InvalidKeyException("has several keys");
    }
    try {
      return new SigningKey(
          KeyFactory.getInstance(ALGORITHM)
              .generatePrivate(new PKCS8EncodedKeySpec(blocks.get(0))));
    } catch (GeneralSecurityException otherKind) {
      throw new InvalidKeyException("has a key that is damaged, or is of another kind");
    }
  }

  /** Returns the 64 bytes of the signature. */
  public byte[] sign(byte[] message) {
    try {
      Signature signer = Signature.getInstance(ALGORITHM);
      signer.initSign(key);
      signer.update(message);
      return signer.sign();
    } catch (GeneralSecurityException impossible) {
      throw new IllegalStateException("The JDK has read this key, so it can sign", impossible);
    }
  }
}
