package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.GatewayFullException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Refuses a body that is over the limit, whether it declares its length or comes in chunks, or that
 * there is no room for just now. What a request holds of the heap is given back once it is
 * answered.
 */
@Component
class RequestSizeFilter extends OncePerRequestFilter {

  private final RequestLimits limits;
  private final HeapBudget heap;

  RequestSizeFilter(RequestLimits limits, HeapBudget heap) {
    this.limits = limits;
    this.heap = heap;
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    int mostBytes = limits.requestBytes();
    long length = request.getContentLengthLong();
    HttpServletRequest checked = request;
    if (length < 0 && !HttpMethod.GET.matches(request.getMethod())) {
      byte[] body = request.getInputStream().readNBytes(mostBytes + 1);
      length = body.length;
      checked = new BufferedRequest(request, body);
    }
    if (length > mostBytes) {
      ErrorResponses.send(
          response,
          HttpStatus.CONTENT_TOO_LARGE,
          AuditException.limitExceeded(
              "The request is larger than " + mostBytes + " bytes (audit.limits.request-size)."));
      return;
    }
    HeapAccount forRequest = heap.open(HeapBudget.Use.REQUESTS);
    if (!forRequest.tryHold(limits.heapBytesFor(length))) {
      response.setHeader(HttpHeaders.RETRY_AFTER, "1");
      ErrorResponses.send(
          response,
          HttpStatus.TOO_MANY_REQUESTS,
          new GatewayFullException(
              "The gateway is busy with other large requests. Try again shortly."));
      return;
    }
    // Large events stay in memory after their operation has ended, until the response is written.
    HeapAccount forResult = heap.open(HeapBudget.Use.RESULTS);
    request.setAttribute(HeapAccount.class.getName(), forResult);
    Runnable release =
        () -> {
          forRequest.close();
          forResult.close();
        };
    try {
      chain.doFilter(checked, response);
    } finally {
      if (request.isAsyncStarted()) {
        requireNonNull(WebAsyncUtils.getAsyncManager(request).getAsyncWebRequest())
            .addCompletionHandler(release);
      } else {
        release.run();
      }
    }
  }
}
