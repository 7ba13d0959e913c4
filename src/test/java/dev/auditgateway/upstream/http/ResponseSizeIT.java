package dev.auditgateway.upstream.http;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The default limit on an upstream response. */
@ExtendWith(SmallHeapGateway.class)
class ResponseSizeIT {
  private static final int MEBIBYTE = 1 << 20;

  private final Gateway gateway = SmallHeapGateway.get();
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = gateway.as(tenant);

  @Test
  void anUpstreamResponseMayBeFourMebibytes() {
    tenant.answerNext(FakeUpstream.json(200, " ".repeat(4 * MEBIBYTE + 1)));

    client.tryPage().assertError("UPSTREAM_ERROR", "max-response-size");
  }
}
