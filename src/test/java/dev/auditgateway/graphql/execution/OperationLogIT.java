package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** The lines of a whole process, from its start to its graceful end. */
class OperationLogIT {
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(300));

  @Test
  void logsEachOperationAndLetsQueriesFinishAtShutdown() throws Exception {
    try (Issuer issuer = new Issuer()) {
      String jwt = issuer.jwt("gateway", "audit:read", 600);
      String unscoped = issuer.jwt("gateway", "other", 600);
      GatewayProcess process =
          GatewayProcess.launch(
              "REINFER_TOKEN=" + tenant.token(),
              "audit.access.tokens=a-callers-own-secret",
              "spring.security.oauth2.resourceserver.jwt.jwk-set-uri=" + issuer.keysUrl(),
              "spring.security.oauth2.resourceserver.jwt.audiences=gateway");
      int exported;
      try (Gateway gateway = process.whenReady();
          Subscriber subscriber =
              gateway.as("a-callers-own-secret").subscribe(Transport.SSE, Subscriber.FOLLOW)) {
        gateway.as(jwt).query("query Export { auditEvents(first: 200) { nodes { id } } }").data();
        gateway.post("{\"query\": \"{ __typename }\"}", "Authorization", "Bearer " + unscoped);
        gateway.post(
            "{\"query\": \"{\", \"operationName\": \"x\\r\\ny\"}",
            "Authorization",
            "Bearer a-callers-own-secret");
        exported = gateway.as("a-callers-own-secret").export("csv", "search", "login").ids().size();
        await().until(() -> process.output().contains("type=export"));
        CountDownLatch release = tenant.hold();
        CompletableFuture<Result> running =
            gateway.as(jwt).queryLater("{ auditEvents(first: 7) { nodes { id } } }");
        await()
            .until(
                () ->
                    tenant.requests().stream()
                        .anyMatch(request -> request.path("limit").asInt() == 7));

        process.process().destroy();

        subscriber.awaitLast().assertError("SHUTTING_DOWN");
        await().until(() -> process.output().contains("Commencing graceful shutdown"));
        release.countDown();
        assertThat(running.join().data().at("/auditEvents/nodes")).hasSize(7);
        assertThat(process.process().waitFor(20, TimeUnit.SECONDS)).isTrue();
      }
      assertThat(process.output())
          .doesNotContain(jwt, unscoped, "a-callers-own-secret", tenant.token(), "WARN", "\tat ");
      assertThat(process.output().lines().filter(line -> line.contains("audit.operations")))
          .map(
              line ->
                  line.substring(line.indexOf("caller="))
                      .replaceAll("token:\\p{XDigit}{12}", "token:#")
                      .replaceAll("durationMs=\\d+", "durationMs=#")
                      .replace(" address=\"127.0.0.1\"", " address=#"))
          .containsExactly(
              "caller=\"jwt:auditor\\\"?forged\" type=query operation=\"Export\" outcome=OK upstreamCalls=2 durationMs=# events=200 address=#",
              "caller=\"token:#\" type=refused operation=\"\" outcome=FORBIDDEN upstreamCalls=0 durationMs=# events=0 address=# reason=\"The token lacks the scope \\\"audit:read\\\".\" suppressed=0",
              "caller=\"token:#\" type=invalid operation=\"x??y\" outcome=BAD_USER_INPUT upstreamCalls=0 durationMs=# events=0 address=#",
              "caller=\"token:#\" type=export operation=\"csv\" outcome=OK upstreamCalls=3 durationMs=# events="
                  + exported
                  + " address=#",
              "caller=\"token:#\" type=subscription operation=\"\" outcome=SHUTTING_DOWN upstreamCalls=0 durationMs=# events=0 address=#",
              "caller=\"jwt:auditor\\\"?forged\" type=query operation=\"\" outcome=OK upstreamCalls=1 durationMs=# events=7 address=#");
    }
  }
}
