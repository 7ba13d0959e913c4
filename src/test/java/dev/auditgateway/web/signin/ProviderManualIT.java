package dev.auditgateway.web.signin;

import static dev.auditgateway.support.QueryClient.variables;
import static dev.auditgateway.web.signin.OpenIdProvider.JWT;
import static dev.auditgateway.web.signin.OpenIdProvider.PROVIDER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/**
 * Runs the settings of docs/sign-in.md and docs/deployment.md against a local provider. Its issuer
 * and its tokens have the shapes that each vendor's documentation gives.
 */
@ExtendWith(OutputCaptureExtension.class)
class ProviderManualIT {

  private static final String CALLER = "{ auditCaller { name projectIds } }";

  @TempDir private Path folder;
  @AutoClose private Gateway gateway;
  @AutoClose private OpenIdProvider provider;
  private Issuer issuer;

  private void startProvider(String issuerPath) {
    provider = new OpenIdProvider(MockWebServer::new, "127.0.0.1", issuerPath);
    issuer = provider.issuer();
  }

  /** Only the issuer's address is changed. */
  private Browser startGatewayAsUnder(String heading, String... moreSettings) throws IOException {
    String yaml =
        Files.readString(Path.of("docs/sign-in.md"))
            .replaceFirst("(?s).*?\n## " + heading + "\n.*?```yaml\n(.*?)```.*", "$1");
    return startGatewayWith(yaml, moreSettings);
  }

  private Browser startGatewayWith(String yaml, String... moreSettings) throws IOException {
    List<String> settings = new ArrayList<>(List.of(moreSettings));
    settings.addAll(
        List.of(
            "spring.config.additional-location="
                + Files.writeString(folder.resolve("manual.yaml"), yaml).toUri(),
            "REINFER_TOKEN=service",
            "CLIENT_ID=viewer",
            "SIGN_IN_SECRET=client-secret",
            JWT + "issuer-uri=" + issuer.url()));
    gateway = Gateway.start(settings.toArray(String[]::new));
    return new Browser(gateway);
  }

  private void assertSeesTheWholeLog(String token, String name) {
    gateway
        .as(token)
        .query(CALLER)
        .assertData("{'auditCaller': {'name': 'jwt:%s', 'projectIds': null}}".formatted(name));
  }

  private int statusFor(String token, String... headers) {
    return gateway
        .post(
            "{\"query\": \"{ __typename }\"}",
            Stream.concat(Stream.of("Authorization", "Bearer " + token), Stream.of(headers))
                .toArray(String[]::new))
        .statusCode();
  }

  @Test
  void theSettingsForACompanyWorkTogether(CapturedOutput output) throws IOException {
    startProvider("/realms/company");
    String yaml =
        Files.readString(Path.of("docs/deployment.md"))
            .replaceFirst("(?s).*?```yaml\n(.*?)```.*", "$1");
    String scriptToken = UUID.randomUUID().toString();
    startGatewayWith(
        yaml,
        "SCRIPT_TOKEN=" + scriptToken,
        "logging.level.audit.operations=info",
        "audit.index.path=" + folder.resolve("index"),
        Keys.generate().setting(),
        "audit.destinations.siem.url=tls://127.0.0.1:" + URI.create(issuer.url()).getPort());
    Map<String, Object> claims =
        variables(
            "aud", "audit-gateway",
            "preferred_username", "synthetic",
            "realm_access", Map.of("roles", List.of("auditor")));

    assertSeesTheWholeLog(issuer.jwt("RS256", "JWT", claims), "synthetic");
    assertThat(statusFor(scriptToken, "X-Forwarded-For", "192.0.2.7")).isEqualTo(200);
    await().untilAsserted(() -> assertThat(output.getOut()).contains("address=\"192.0.2.7\""));
    gateway
        .as(scriptToken)
        .query("{ auditDestinations { name type } }")
        .assertData("{'auditDestinations': [{'name': 'siem', 'type': 'syslog'}]}");
  }

  @Test
  void okta() throws IOException {
    startProvider("/oauth2/default");
    Map<String, Object> claims =
        variables(
            "aud", "api://default",
            "cid", "viewer",
            "sub", "synthetic@test.example",
            "scp", List.of("openid", "profile", "offline_access"),
            "groups", List.of("Everyone", "Auditors"));
    provider.shape(answer -> answer.put("access_token", issuer.jwt("RS256", null, claims)));
    Browser browser = startGatewayAsUnder("Okta");

    assertThat(browser.startSignIn("viewer").get("scope").split(" "))
        .containsExactlyInAnyOrder("openid", "profile", "offline_access");
    assertSeesTheWholeLog(browser.signIn().token(), "synthetic@test.example");
    claims.put("groups", List.of("Everyone"));
    assertThat(statusFor(issuer.jwt("RS256", null, claims))).isEqualTo(403);
  }

  @Test
  void auth0() throws IOException {
    startProvider("/");
    Map<String, Object> claims =
        variables(
            "aud", List.of("https://audit.example", issuer.url() + "userinfo"),
            "azp", "viewer",
            "sub", "auth0|synthetic",
            "scope", "openid profile offline_access",
            "permissions", List.of("audit:read"));
    provider.shape(answer -> answer.put("access_token", issuer.jwt("RS256", "JWT", claims)));
    Browser browser =
        startGatewayAsUnder(
            "Auth0", "AUTH0_DOMAIN=tenant.example", PROVIDER + "issuer-uri=" + issuer.url());

    assertThat(browser.startSignIn("viewer"))
        .containsEntry("audience", "https://audit.example")
        .containsEntry("client_id", "viewer");
    assertSeesTheWholeLog(browser.signIn().token(), "auth0|synthetic");
  }

  @Test
  void cognito() throws IOException {
    startProvider("/eu-west-1_Synthetic");
    Map<String, Object> claims =
        variables(
            "aud", null,
            "client_id", "viewer",
            "token_use", "access",
            "username", "synthetic",
            "cognito:groups", List.of("auditors"));
    Map<String, Object> identity =
        Map.of(
            "token_use",
            "id",
            "cognito:username",
            "synthetic",
            "cognito:groups",
            List.of("auditors"));
    provider.issueFor(1);
    provider.shape(
        answer -> {
          answer.put("access_token", issuer.jwt("RS256", null, claims));
          answer.put("id_token", provider.idToken("RS256", identity));
          answer.remove("refresh_token", "refresh-2"); // A renewal gives no new one.
        });
    Browser browser = startGatewayAsUnder("Amazon Cognito").signIn();

    assertThat(browser.askForToken().body()).contains("\"name\":\"synthetic\"");
    assertSeesTheWholeLog(browser.token(), "synthetic");
    await().until(() -> browser.token() != null && provider.tokenRequests().size() >= 3);
    assertThat(provider.tokenRequests().get(2)).containsEntry("refresh_token", "refresh-1");

    assertThat(statusFor(provider.idToken("RS256", identity))).as("An ID token").isEqualTo(401);
    claims.putAll(Map.of("client_id", "another-client", "aud", "viewer"));
    assertThat(statusFor(issuer.jwt("RS256", null, claims))).isEqualTo(401);
  }

  @Test
  void entraIdWithTwoHundredGroupsAndWithMore(CapturedOutput output) throws IOException {
    startProvider("/synthetic-tenant/v2.0");
    List<String> groups = Stream.generate(() -> UUID.randomUUID().toString()).limit(200).toList();
    Map<String, Object> claims =
        variables("aud", "api", "preferred_username", "synthetic", "groups", groups);
    String token = issuer.jwt("RS256", "JWT", claims);
    provider.shape(answer -> answer.put("access_token", token));
    Browser browser =
        startGatewayAsUnder(
            "Entra ID",
            "API_ID=api",
            JWT + "authorities-claim-name=groups",
            "audit.access.required-scope=" + groups.get(199));

    assertSeesTheWholeLog(browser.signIn().token(), "synthetic");
    assertThat(
            statusFor(
                token, "Cookie", "proxy=" + "c".repeat(9 * 1024), "Referer", "r".repeat(4096)))
        .isEqualTo(200);
    try (Subscriber socket = gateway.as(token).subscribe(Transport.WEBSOCKET, CALLER)) {
      await().until(() -> socket.results().size() == 1);
    }

    claims.putAll(variables("groups", null, "_claim_names", Map.of("groups", "src1")));
    assertThat(statusFor(issuer.jwt("RS256", "JWT", claims))).isEqualTo(403);
    assertThat(output).containsOnlyOnce("over 200 groups");
  }
}
