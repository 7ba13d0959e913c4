package dev.auditgateway.web;

import dev.auditgateway.web.tomcat.RequestConnection;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.http.server.reactive.ServletHttpHandlerAdapter;
import org.springframework.stereotype.Component;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.servlet.DispatcherServlet;
import reactor.core.publisher.Mono;

/**
 * Hands a request over to the Servlet API's non-blocking streams, through Spring's reactive
 * adapter. With blocking streams, each stalled client would occupy one of Tomcat's few threads.
 */
@Component
public class NonBlockingIo {

  private static final Logger logger = LoggerFactory.getLogger(NonBlockingIo.class);
  private static final String HANDLER = HttpHandler.class.getName();

  private final Supplier<ServletHttpHandlerAdapter> adapter;

  NonBlockingIo(DispatcherServlet servlet) {
    // The servlet has no configuration before its first request.
    this.adapter =
        SingletonSupplier.of(
            () -> {
              ServletHttpHandlerAdapter created =
                  new ServletHttpHandlerAdapter(NonBlockingIo::handle);
              created.init(servlet.getServletConfig());
              return created;
            });
  }

  /** Returns at once. The handler is cancelled if the client leaves, or stalls for too long. */
  public void serve(
      HttpServletRequest request,
      HttpServletResponse response,
      Function<HttpExchange, Mono<Void>> handler)
      throws ServletException, IOException {
    RequestConnection connection = RequestConnection.of(request);
    String address = request.getRemoteAddr();
    HttpHandler adapted =
        (in, out) -> {
          out.beforeCommit(() -> closeUnlessRead(request, out));
          return Mono.defer(() -> handler.apply(new HttpExchange(in, out, connection, address)))
              .onErrorResume(failure -> Mono.fromRunnable(() -> fail(failure, out, connection)));
        };
    request.setAttribute(HANDLER, adapted);
    adapter.get().service(request, response);
  }

  private static void fail(
      Throwable failure, ServerHttpResponse response, RequestConnection connection) {
    if (response.isCommitted() || failure instanceof IOException) {
      logger.debug(
          "An exchange broke off: {}",
          failure.getClass().getName()); // Nearly always, the client has gone.
      connection.hangUp();
    } else {
      logger.error("Unexpected failure", failure);
      HttpServletResponse unwritten = ServerHttpResponseDecorator.getNativeResponse(response);
      unwritten.setStatus(HttpServletResponse.SC_INTERNAL_SERVER_ERROR);
    }
  }

  private static Mono<Void> handle(ServerHttpRequest request, ServerHttpResponse response) {
    HttpServletRequest servletRequest = ServerHttpRequestDecorator.getNativeRequest(request);
    return ((HttpHandler) servletRequest.getAttribute(HANDLER)).handle(request, response);
  }

  /**
   * Closes the connection if the request's body is unread. To reuse the connection, Tomcat would
   * block a thread until the rest of the body had arrived.
   */
  private static Mono<Void> closeUnlessRead(
      HttpServletRequest request, ServerHttpResponse response) {
    return Mono.fromCallable(() -> request.getInputStream().isFinished())
        .filter(isRead -> !isRead)
        .doOnNext(unread -> response.getHeaders().setConnection("close"))
        .then();
  }
}
