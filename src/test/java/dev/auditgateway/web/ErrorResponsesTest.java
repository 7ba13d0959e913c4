package dev.auditgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.support.Result;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpStatus;
import org.springframework.mock.web.MockHttpServletResponse;

class ErrorResponsesTest {
  @ParameterizedTest
  @CsvSource({"PT0.2S, 1", "PT10S, 10", "PT10.0001S, 11", "PT99.9S, 100"})
  void aWaitIsRoundedUpInBothTheHeaderAndTheBody(Duration wait, int seconds) throws IOException {
    MockHttpServletResponse response = new MockHttpServletResponse();

    ErrorResponses.send(
        response,
        HttpStatus.TOO_MANY_REQUESTS,
        AuditException.tryLater(ErrorCode.RATE_LIMITED, "Busy.", wait));

    assertThat(response.getHeader("Retry-After")).isEqualTo(String.valueOf(seconds));
    assertThat(Result.parse(response.getContentAsString()).retryAfterSeconds()).isEqualTo(seconds);
  }
}
