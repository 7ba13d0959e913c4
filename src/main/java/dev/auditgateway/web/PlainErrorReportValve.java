package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import java.io.IOException;
import java.io.Writer;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ErrorReportValve;
import org.apache.coyote.http11.Http11InputBuffer;
import org.apache.tomcat.util.res.StringManager;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/** Answers the requests that reach no route: an unknown path, or one that Tomcat cannot parse. */
final class PlainErrorReportValve extends ErrorReportValve {

  /** Tomcat has no type for this failure. */
  private static final String TOO_LARGE =
      StringManager.getManager(Http11InputBuffer.class)
          .getString("iib.requestheadertoolarge.error");

  @Override
  protected void report(Request request, Response response, @Nullable Throwable failure) {
    if (response.getStatus() < 400
        || response.getContentWritten() > 0
        || !response.setErrorReported()) {
      return;
    }
    if (response.getStatus() == HttpStatus.URI_TOO_LONG.value()) {
      refuse(
          response,
          AuditException.limitExceeded(
              "The URL is larger than server.max-http-request-header-size. Send a long query with POST."));
    } else if (failure != null && TOO_LARGE.equals(failure.getMessage())) {
      response.setStatus(HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE.value());
      refuse(
          response,
          AuditException.limitExceeded(
              "The URL and headers are larger than server.max-http-request-header-size. Look for large cookies or a JWT with many groups, or raise that setting."));
    } else if (response.getStatus() == HttpStatus.BAD_REQUEST.value()) {
      refuse(
          response,
          AuditException.badInput(
              "The request is not valid HTTP. In a URL, percent-encode spaces and characters such as < > and \", or use POST."));
    } else {
      HttpStatus status = HttpStatus.resolve(response.getStatus());
      write(
          response,
          MediaType.TEXT_PLAIN,
          response.getStatus() + (status == null ? "" : " " + status.getReasonPhrase()) + "\n");
    }
  }

  private static void refuse(Response response, AuditException reason) {
    write(
        response,
        MediaType.APPLICATION_JSON,
        JsonMapper.shared().writeValueAsString(ErrorResponses.toResult(reason)));
  }

  private static void write(Response response, MediaType type, String text) {
    try {
      response.setContentType(type.toString());
      Writer writer = response.getReporter();
      if (writer != null) {
        writer.write(text);
        response.finishResponse();
      }
    } catch (IOException | IllegalStateException gone) {
      // The client has gone.
    }
  }
}
