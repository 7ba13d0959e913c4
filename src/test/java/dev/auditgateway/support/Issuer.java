package dev.auditgateway.support;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jose.jwk.source.ImmutableJWKSet;
import dev.auditgateway.support.platform.FakeUpstream;
import java.time.Instant;
import java.util.List;
import mockwebserver3.MockWebServer;
import org.springframework.security.oauth2.jwt.JwtClaimsSet;
import org.springframework.security.oauth2.jwt.JwtEncoderParameters;
import org.springframework.security.oauth2.jwt.NimbusJwtEncoder;

/** An identity provider: it signs JWTs, and serves its public key on loopback. */
public final class Issuer implements AutoCloseable {

  private final RSAKey key = generateKey();
  private final MockWebServer server =
      FakeUpstream.serve(request -> FakeUpstream.json(200, new JWKSet(key).toString()));

  public String keysUrl() {
    return FakeUpstream.urlOf(server) + "/keys";
  }

  /** Its subject tries to forge a log line. */
  public String jwt(String audience, String scope, int secondsToLive) {
    Instant now = Instant.now();
    JwtClaimsSet claims =
        JwtClaimsSet.builder()
            .subject("auditor\"\nforged")
            .audience(List.of(audience))
            .claim("scope", scope)
            .issuedAt(now.minusSeconds(600))
            .expiresAt(now.plusSeconds(secondsToLive))
            .build();
    return new NimbusJwtEncoder(new ImmutableJWKSet<>(new JWKSet(key)))
        .encode(JwtEncoderParameters.from(claims))
        .getTokenValue();
  }

  private static RSAKey generateKey() {
    try {
      return new RSAKeyGenerator(2048).keyID("test").generate();
    } catch (JOSEException failure) {
      throw new IllegalStateException(failure);
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
