package dev.auditgateway.evidence;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;

/**
 * The Ed25519 public keys that an auditor trusts. A gateway that has changed its key has several.
 */
public record PublicKeys(List<PublicKey> keys) {

  /** Reads every key of some PEM texts or files. {@link Pem#blocks} describes the failure. */
  public static PublicKeys read(List<String> sources) throws InvalidKeyException {
    List<PublicKey> keys = new ArrayList<>();
    for (String source : sources) {
      for (byte[] block : Pem.blocks(source, "PUBLIC KEY")) {
        try {
          keys.add(
              KeyFactory.getInstance(SigningKey.ALGORITHM)
                  .generatePublic(new X509EncodedKeySpec(block)));
        } catch (GeneralSecurityException otherKind) {
          throw new InvalidKeyException("has a key that is damaged, or is of another kind");
        }
      }
    }
    return new PublicKeys(List.copyOf(keys));
  }

  /** Whether one of the keys made the signature, of exactly this message. */
  public boolean verify(byte[] message, byte[] signature) {
    return keys.stream().anyMatch(key -> verify(key, message, signature));
  }

  private static boolean verify(PublicKey key, byte[] message, byte[] signature) {
    try {
      Signature verifier = Signature.getInstance(SigningKey.ALGORITHM);
      verifier.initVerify(key);
      verifier.update(message);
      return verifier.verify(signature);
    } catch (GeneralSecurityException malformed) {
      return false;
    }
  }
}
