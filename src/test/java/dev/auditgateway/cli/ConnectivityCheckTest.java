package dev.auditgateway.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import org.junit.jupiter.api.Test;

class ConnectivityCheckTest {

  @Test
  void replacesTheCallersAdviceWhateverThePlatformSaid() {
    String problem =
        "The audit API is unavailable (HTTP 503: \"Set REINFER_MODE. Try again at noon\").";

    assertThat(
            ConnectivityCheck.withRemedy(
                AuditException.tryLater(ErrorCode.UPSTREAM_UNAVAILABLE, problem, null)))
        .isEqualTo(
            problem
                + " Check that REINFER_ENDPOINT (audit.upstream.url) is the tenant's API address, that the platform is up, and whether HTTPS_PROXY is needed.");
  }

  @Test
  void blamesOnlyTheAddressForAnAnswerThatIsNoPage() {
    assertThat(
            ConnectivityCheck.withRemedy(new AuditException(ErrorCode.UPSTREAM_ERROR, "No page.")))
        .isEqualTo(
            "No page. Check that REINFER_ENDPOINT (audit.upstream.url) is the tenant's API address.");
  }

  @Test
  void addsNothingToAFailureThatHasItsOwnRemedy() {
    assertThat(ConnectivityCheck.withRemedy(new MisconfiguredException("Trust it.")))
        .isEqualTo("Trust it.");
    assertThat(
            ConnectivityCheck.withRemedy(
                AuditException.tryLater(ErrorCode.RATE_LIMITED, "Too fast.", null)))
        .isEqualTo("Too fast. Try again later.");
  }
}
