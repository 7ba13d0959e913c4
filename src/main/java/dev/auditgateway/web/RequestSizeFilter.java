package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/** Refuses a body over the limit, whether it declares its length or comes in chunks. */
@Component
class RequestSizeFilter extends OncePerRequestFilter {

  private final int mostBytes;

  RequestSizeFilter(WebProperties properties) {
    this.mostBytes = properties.requestBytes();
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    long length = request.getContentLengthLong();
    HttpServletRequest checked = request;
    if (length < 0 && !HttpMethod.GET.matches(request.getMethod())) {
      byte[] body = request.getInputStream().readNBytes(mostBytes + 1);
      length = body.length;
      checked = new BufferedRequest(request, body);
    }
    if (length > mostBytes) {
      Refusals.send(
          response,
          HttpStatus.CONTENT_TOO_LARGE,
          AuditException.limitExceeded(
              "The request is larger than " + mostBytes + " bytes (audit.limits.request-size)."));
    } else {
      chain.doFilter(checked, response);
    }
  }

  private static final class BufferedRequest extends HttpServletRequestWrapper {

    private final ByteArrayInputStream body;

    BufferedRequest(HttpServletRequest request, byte[] body) {
      super(request);
      this.body = new ByteArrayInputStream(body);
    }

    @Override
    public ServletInputStream getInputStream() {
      return new ServletInputStream() {
        @Override
        public int read() {
          return body.read();
        }

        @Override
        public int read(byte[] buffer, int offset, int length) {
          return body.read(buffer, offset, length);
        }

        @Override
        public boolean isFinished() {
          return body.available() == 0;
        }

        @Override
        public boolean isReady() {
          return true;
        }

        @Override
        public void setReadListener(ReadListener listener) {
          throw new UnsupportedOperationException("The body has already been read");
        }
      };
    }
  }
}
