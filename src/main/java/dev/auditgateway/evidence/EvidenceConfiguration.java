package dev.auditgateway.evidence;

import dev.auditgateway.settings.InvalidSettingsException;
import java.security.InvalidKeyException;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Reads the signing key once, at start-up. */
@Configuration(proxyBeanMethods = false)
class EvidenceConfiguration {

  /** Returns null if no key is set, so inject the key as an {@code Optional}. */
  @Bean
  @Nullable SigningKey signingKey(EvidenceProperties properties) {
    try {
      return properties.signingKey().isEmpty() ? null : SigningKey.read(properties.signingKey());
    } catch (InvalidKeyException unusable) {
      throw new InvalidSettingsException(
          "audit.evidence.signing-key "
              + unusable.getMessage()
              + ". It must be an Ed25519 private key in PKCS #8 PEM with no passphrase, or the path of such a file. To make one, run: openssl genpkey -algorithm ed25519 -out signing-key.pem");
    }
  }
}
