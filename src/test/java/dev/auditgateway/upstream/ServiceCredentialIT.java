package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ServiceCredentialIT {

  private static final String PAGE = "{ auditEvents(first: 1) { nodes { id } } }";

  private final List<FakeTenant> issued = new CopyOnWriteArrayList<>();
  private final List<String> forms = new CopyOnWriteArrayList<>();
  private volatile int lifetime = 3600;
  private volatile MockResponse refusal;

  @AutoClose private final MockWebServer tokenService = FakeUpstream.serve(this::issue);

  private MockResponse issue(RecordedRequest request) {
    forms.add(request.getBody().utf8());
    if (refusal != null) {
      return refusal;
    }
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(3));
    issued.add(tenant);
    return FakeUpstream.json(
        200, "{\"access_token\": \"" + tenant.token() + "\", \"expires_in\": " + lifetime + "}");
  }

  private Gateway start() {
    return Gateway.start(
        "audit.cache.ttl=0s",
        "audit.upstream.hedge-after=1s",
        "audit.upstream.oauth.token-url=" + FakeUpstream.urlOf(tokenService),
        "audit.upstream.oauth.client-id=gateway",
        "audit.upstream.oauth.client-secret=s&cret");
  }

  private static void askTogether(Gateway gateway) {
    Stream.generate(() -> gateway.anonymously().queryLater(PAGE))
        .limit(10)
        .toList()
        .forEach(answer -> assertThat(answer.join().data().at("/auditEvents/nodes")).hasSize(1));
  }

  @Test
  void oneTokenServesAllCallersUntilItIsRefused() {
    try (Gateway gateway = start()) {
      askTogether(gateway);
      assertThat(forms)
          .containsExactly(
              "grant_type=client_credentials&client_id=gateway&client_secret=s%26cret&scope=Ixp.ApiAccess");

      FakeUpstream.revoke(issued.get(0));
      askTogether(gateway);
      assertThat(forms).hasSize(2);
    }
  }

  @Test
  void renewsBeforeExpiryWithNoRefusalToPromptIt() {
    lifetime = 2;
    try (Gateway gateway = start()) {
      await().until(() -> gateway.anonymously().page().ids().size() == 3 && issued.size() == 2);

      assertThat(issued.get(0).calls()).isGreaterThan(1);
    }
  }

  @Test
  void aRefusedSecretIsTheOperatorsProblemAndIsNotRemembered() {
    refusal = FakeUpstream.json(400, "{\"error\": \"invalid_client s&cret\"}");
    try (Gateway gateway = start()) {
      assertThat(
              gateway
                  .anonymously()
                  .tryPage()
                  .assertError("UPSTREAM_ERROR", "service credential")
                  .json()
                  .toString())
          .doesNotContain("s&cret");

      refusal = null;
      askTogether(gateway);
    }
  }

  @Test
  void reportsTheTokenServicesReason() {
    refusal =
        FakeUpstream.json(
            400,
            "{\"error\": \"invalid_scope\", \"error_description\": \"client_secret=s%26cret\"}");
    try (Gateway gateway = start()) {
      gateway
          .anonymously()
          .tryPage()
          .assertError("UPSTREAM_ERROR", "HTTP 400", "invalid_scope client_secret=[secret]");
    }
  }

  @Test
  void aTokenCallThatHangsGetsASecondAttempt() {
    refusal = FakeUpstream.silence();
    try (Gateway gateway = start()) {
      CompletableFuture<Result> first = gateway.anonymously().queryLater(PAGE);
      await().until(() -> !forms.isEmpty());
      refusal = null;

      askTogether(gateway);
      assertThat(first.join().data().at("/auditEvents/nodes")).hasSize(1);
      assertThat(issued).hasSize(1);
    }
  }

  @Test
  void theOldTokenServesUntilItExpiresIfRenewalFails() {
    lifetime = 5;
    try (Gateway gateway = start()) {
      askTogether(gateway);
      refusal = FakeUpstream.json(400, "{\"error\": \"invalid_scope\"}");

      await()
          .pollInterval(Duration.ofMillis(20))
          .until(
              () ->
                  gateway.anonymously().page().ids().size() == 3
                      && gateway.anomalies("token_renewal_failed") > 0);
      await()
          .untilAsserted(
              () -> gateway.anonymously().tryPage().assertError("UPSTREAM_ERROR", "invalid_scope"));
    }
  }

  @Test
  void aRefusedFixedTokenIsTheOperatorsProblem() {
    try (Gateway gateway = Gateway.start("REINFER_TOKEN=stale-token")) {
      assertThat(
              gateway
                  .anonymously()
                  .tryPage()
                  .assertError("UPSTREAM_ERROR", "service credential")
                  .json()
                  .toString())
          .doesNotContain("stale-token");
    }
  }
}
