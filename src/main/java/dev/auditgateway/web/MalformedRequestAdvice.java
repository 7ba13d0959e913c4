package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.server.ServerWebInputException;
import tools.jackson.core.exc.StreamConstraintsException;

/** Says what a request should look like. Spring's default says nothing, and logs what was sent. */
@RestControllerAdvice
class MalformedRequestAdvice {

  @ExceptionHandler({HttpMessageNotReadableException.class, ServerWebInputException.class})
  void refuse(Exception failure, HttpServletResponse response) throws IOException {
    if (failure.getCause() instanceof StreamConstraintsException) {
      ErrorResponses.send(
          response,
          HttpStatus.CONTENT_TOO_LARGE,
          AuditException.limitExceeded(
              "The request's JSON has too many values, or nests too deeply (spring.jackson.factory.constraints.read)."));
      return;
    }
    ErrorResponses.send(
        response,
        HttpStatus.BAD_REQUEST,
        AuditException.badInput(
            "A request must be a JSON object (or, for GET, URL parameters) with the string `query` and optionally the string `operationName` and the objects `variables` and `extensions`."));
  }
}
