package dev.auditgateway.web;

import dev.auditgateway.access.TokenRefusedException;
import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.model.AuditException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/** Refuses an HTTP request with a GraphQL error, so that clients have one shape to read. */
public final class ErrorResponses {

  private ErrorResponses() {}

  public static void send(
      HttpServletResponse response, HttpStatusCode status, AuditException reason)
      throws IOException {

    response.setStatus(status.value());
    headersFor(status, reason).forEach((name, values) -> response.setHeader(name, values.get(0)));

    response.getOutputStream().write(JsonMapper.shared().writeValueAsBytes(toResult(reason)));
  }

  static HttpHeaders headersFor(HttpStatusCode status, AuditException reason) {
    HttpHeaders headers = new HttpHeaders();
    headers.setContentType(MediaType.APPLICATION_JSON);
    Long retryAfter = reason.retryAfterSeconds();
    if (retryAfter != null) {
      headers.set(HttpHeaders.RETRY_AFTER, retryAfter.toString());
    }
    if (reason instanceof TokenRefusedException refusal) {
      headers.set(HttpHeaders.WWW_AUTHENTICATE, refusal.challenge());
    } else if (status.isSameCodeAs(HttpStatus.UNAUTHORIZED)) {
      headers.set(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
    }
    return headers;
  }

  static Map<String, Object> toResult(Throwable failure) {
    return GraphQlErrors.toResult(failure).toSpecification();
  }
}
