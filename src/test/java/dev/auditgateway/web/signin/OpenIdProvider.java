package dev.auditgateway.web.signin;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import tools.jackson.databind.json.JsonMapper;

/** A token endpoint that takes a nonce for a code, and can be made to fail. */
final class OpenIdProvider implements AutoCloseable {

  static final String CLIENT = "spring.security.oauth2.client.registration.company.";
  static final String PROVIDER = "spring.security.oauth2.client.provider.company.";
  static final String JWT = "spring.security.oauth2.resourceserver.jwt.";

  private final List<Map<String, String>> tokenRequests = new CopyOnWriteArrayList<>();
  private final Issuer issuer = new Issuer();
  private final MockWebServer tokens =
      FakeUpstream.serve(request -> issueTokens(Browser.parse(request.getBody().utf8())));
  private volatile UnaryOperator<MockResponse> tampering = UnaryOperator.identity();
  private volatile int secondsToLive = 600;

  Gateway startGateway(String... settings) {
    return Gateway.start(
        Stream.concat(
                Stream.of(
                    "REINFER_TOKEN=service",
                    "audit.access.tokens=caller",
                    JWT + "jwk-set-uri=" + issuer.keysUrl(),
                    JWT + "audiences=gateway",
                    CLIENT + "client-id=viewer",
                    CLIENT + "client-secret=client-secret",
                    PROVIDER + "authorization-uri=" + issuer.url() + "/authorize",
                    PROVIDER + "token-uri=" + FakeUpstream.urlOf(tokens),
                    PROVIDER + "jwk-set-uri=" + issuer.keysUrl()),
                Stream.of(settings))
            .toArray(String[]::new));
  }

  private MockResponse issueTokens(Map<String, String> form) {
    tokenRequests.add(form);
    Map<String, Object> identity =
        Map.of(
            "aud",
            "viewer",
            "iat",
            Logs.now(),
            "nonce",
            form.getOrDefault("code", ""),
            "preferred_username",
            "synthetic");
    Map<String, Object> answer =
        Map.of(
            "token_type",
            "Bearer",
            "expires_in",
            secondsToLive,
            "id_token",
            issuer.jwt("RS256", null, identity),
            "access_token",
            issuer.jwt(
                "RS256", "at+jwt", Map.of("scope", "audit:read", "jti", "" + tokenRequests.size())),
            "refresh_token",
            "refresh-" + tokenRequests.size());
    return tampering.apply(FakeUpstream.json(200, JsonMapper.shared().writeValueAsString(answer)));
  }

  List<Map<String, String>> tokenRequests() {
    return List.copyOf(tokenRequests);
  }

  void issueFor(int seconds) {
    secondsToLive = seconds;
  }

  void tamper(UnaryOperator<MockResponse> function) {
    tampering = function;
  }

  void reset() {
    tokenRequests.clear();
    tamper(UnaryOperator.identity());
    issueFor(600);
  }

  @Override
  public void close() {
    tokens.close();
    issuer.close();
  }
}
