package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Engine;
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

  private Engine start() {
    return Engine.start(
        "audit.cache.ttl=0s",
        "audit.upstream.hedge-after=1s",
        "audit.upstream.oauth.token-url=" + FakeUpstream.urlOf(tokenService),
        "audit.upstream.oauth.client-id=gateway",
        "audit.upstream.oauth.client-secret=s&cret");
  }

  private static void askTogether(Engine engine) {
    Stream.generate(() -> engine.anonymously().queryLater(PAGE))
        .limit(10)
        .toList()
        .forEach(answer -> assertThat(answer.join().data().at("/auditEvents/nodes")).hasSize(1));
  }

  @Test
  void oneTokenServesAllCallersUntilItIsRefused() {
    try (Engine engine = start()) {
      askTogether(engine);
      assertThat(forms)
          .containsExactly(
              "grant_type=client_credentials&client_id=gateway&client_secret=s%26cret&scope=Ixp.ApiAccess");

      FakeUpstream.revoke(issued.get(0));
      askTogether(engine);
      assertThat(forms).hasSize(2);
    }
  }

  @Test
  void renewsBeforeExpiryWithNoRefusalToPromptIt() {
    lifetime = 2;
    try (Engine engine = start()) {
      await().until(() -> engine.anonymously().page().ids().size() == 3 && issued.size() == 2);

      assertThat(issued.get(0).calls()).isGreaterThan(1);
    }
  }

  @Test
  void aRefusedSecretIsTheOperatorsProblemAndIsNotRemembered() {
    refusal = FakeUpstream.json(400, "{\"error\": \"invalid_client s&cret\"}");
    try (Engine engine = start()) {
      assertThat(
              engine
                  .anonymously()
                  .tryPage()
                  .assertError("UPSTREAM_ERROR", "service credential")
                  .json()
                  .toString())
          .doesNotContain("s&cret");

      refusal = null;
      askTogether(engine);
    }
  }

  @Test
  void reportsTheTokenServicesReason() {
    refusal =
        FakeUpstream.json(
            400,
            "{\"error\": \"invalid_scope\", \"error_description\": \"client_secret=s%26cret\"}");
    try (Engine engine = start()) {
      engine
          .anonymously()
          .tryPage()
          .assertError("UPSTREAM_ERROR", "HTTP 400", "invalid_scope client_secret=[secret]");
    }
  }

  @Test
  void aTokenCallThatHangsGetsASecondAttempt() {
    refusal = FakeUpstream.silence();
    try (Engine engine = start()) {
      CompletableFuture<Result> first = engine.anonymously().queryLater(PAGE);
      await().until(() -> !forms.isEmpty());
      refusal = null;

      askTogether(engine);
      assertThat(first.join().data().at("/auditEvents/nodes")).hasSize(1);
      assertThat(issued).hasSize(1);
    }
  }

  @Test
  void theOldTokenServesUntilItExpiresIfRenewalFails() {
    lifetime = 5;
    try (Engine engine = start()) {
      askTogether(engine);
      refusal = FakeUpstream.json(400, "{\"error\": \"invalid_scope\"}");

      await()
          .pollInterval(Duration.ofMillis(20))
          .until(
              () ->
                  engine.anonymously().page().ids().size() == 3
                      && engine.anomalies("token_renewal_failed") > 0);
      await()
          .untilAsserted(
              () -> engine.anonymously().tryPage().assertError("UPSTREAM_ERROR", "invalid_scope"));
    }
  }

  @Test
  void aRefusedFixedTokenIsTheOperatorsProblem() {
    try (Engine engine = Engine.start("REINFER_TOKEN=stale-token")) {
      assertThat(
              engine
                  .anonymously()
                  .tryPage()
                  .assertError("UPSTREAM_ERROR", "service credential")
                  .json()
                  .toString())
          .doesNotContain("stale-token");
    }
  }
}
