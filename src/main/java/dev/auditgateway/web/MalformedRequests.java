package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.server.ServerWebInputException;

/** Says what a request should look like. Spring's default says nothing, and logs what was sent. */
@RestControllerAdvice
class MalformedRequests {

  @ExceptionHandler({HttpMessageNotReadableException.class, ServerWebInputException.class})
  void refuse(HttpServletResponse response) throws IOException {
    Refusals.send(
        response,
        HttpStatus.BAD_REQUEST,
        AuditException.badInput(
            "A request must be a JSON object (or, for GET, URL parameters) with the string `query` and optionally the string `operationName` and the objects `variables` and `extensions`."));
  }
}
