package dev.auditgateway.support;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import dev.auditgateway.support.platform.FakeUpstream;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;

/** An identity provider: it signs JWTs, and serves its configuration and public key on loopback. */
public final class Issuer implements AutoCloseable {

  /** Making a key takes up to a second, so all issuers share these two. */
  private static final RSAKey FIRST_KEY = generateKey();

  private static final RSAKey SECOND_KEY = generateKey();

  private volatile RSAKey key = FIRST_KEY;
  private volatile UnaryOperator<MockResponse> tampering = UnaryOperator.identity();
  private final MockWebServer server =
      FakeUpstream.serve(request -> tampering.apply(answer(request.getTarget())));

  public String url() {
    return FakeUpstream.urlOf(server);
  }

  public String keysUrl() {
    return url() + "/keys";
  }

  public void tamper(UnaryOperator<MockResponse> function) {
    tampering = function;
  }

  /** Signs with the second key from now on, and publishes only that, under the given id. */
  public void rotateKey(String keyId) {
    key = new RSAKey.Builder(SECOND_KEY).keyID(keyId).build();
  }

  /** The calls that it has had. */
  public int calls() {
    return server.getRequestCount();
  }

  /** Its subject tries to forge a log line. */
  public String jwt(String audience, String scope, int secondsToLive) {
    return jwt(
        "RS256",
        null,
        Map.of(
            "sub",
            "auditor\"\nforged",
            "aud",
            audience,
            "scope",
            scope,
            "exp",
            Instant.now().getEpochSecond() + secondsToLive));
  }

  /**
   * The claims are added to, or replace, those of a good token for the audience "gateway". A null
   * takes one out.
   */
  public String jwt(String algorithm, String type, Map<String, Object> claims) {
    Map<String, Object> all =
        new HashMap<>(
            Map.of(
                "iss",
                url(),
                "aud",
                "gateway",
                "sub",
                "subject",
                "exp",
                Instant.now().getEpochSecond() + 600));
    all.putAll(claims);
    all.values().removeIf(Objects::isNull);
    JWSHeader header =
        new JWSHeader.Builder(JWSAlgorithm.parse(algorithm))
            .keyID(key.getKeyID())
            .type(type == null ? null : new JOSEObjectType(type))
            .build();
    JWSObject token = new JWSObject(header, new Payload(all));
    try {
      token.sign(new RSASSASigner(key));
    } catch (JOSEException failure) {
      throw new IllegalStateException(failure);
    }
    return token.serialize();
  }

  private MockResponse answer(String path) {
    return FakeUpstream.json(
        200,
        path.equals("/keys")
            ? new JWKSet(key).toString()
            : "{\"issuer\": \"%s\", \"jwks_uri\": \"%s\"}".formatted(url(), keysUrl()));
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
