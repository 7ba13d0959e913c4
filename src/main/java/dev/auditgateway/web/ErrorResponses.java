package dev.auditgateway.web;

import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.model.AuditException;
import graphql.ExecutionResult;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/** Refuses an HTTP request with a GraphQL error, so that clients have one shape to read. */
public final class ErrorResponses {

  private ErrorResponses() {}

  public static void send(
      HttpServletResponse response, HttpStatusCode status, AuditException reason)
      throws IOException {
    ExecutionResult result =
        ExecutionResult.newExecutionResult().errors(GraphQlErrors.of(reason)).build();
    response.setStatus(status.value());
    response.setContentType(MediaType.APPLICATION_JSON_VALUE);
    response
        .getOutputStream()
        .write(JsonMapper.shared().writeValueAsBytes(result.toSpecification()));
  }
}
