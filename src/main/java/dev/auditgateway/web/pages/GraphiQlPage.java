package dev.auditgateway.web.pages;

import static java.util.stream.Collectors.joining;

import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.web.ServerAddress;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.util.StringUtils;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/** Serves GraphiQL wholly from the jar. Spring's own page loads it from a CDN. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class GraphiQlPage {

  // Operators filter by this name, so it does not follow the class.
  private static final Logger logger = LoggerFactory.getLogger("dev.auditgateway.web.GraphiQlPage");

  private static final List<String> LIBRARIES =
      List.of(
          "react.production.min.js",
          "react-dom.production.min.js",
          "graphiql.min.js",
          "graphiql.min.css");
  private static final String POLICY =
      "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:";
  private static final Pattern PLAIN_PATH = Pattern.compile("(?:/[\\w.~%@:+-]++)++");

  @Bean
  RouterFunction<ServerResponse> graphiQlRoutes(StaticRoutes routes, SchemaNames names) {
    StaticRoutes.Page page =
        new StaticRoutes.Page(
            "graphiql",
            POLICY,
            LIBRARIES,
            files -> Map.of("examples", new GraphiQlExamples(names).toHtml(files)));
    return RouterFunctions.route()
        .GET("/", request -> StaticRoutes.redirect(strippedPrefix(request) + "graphiql", request))
        .add(routes.of(page))
        .build();
  }

  /**
   * Returns the path prefix that a proxy removed, with a final slash, or an empty string. A
   * relative redirect from {@code /tools/audit} would lead to {@code /tools/graphiql}. Only a plain
   * path is believed, so that the header cannot lead to another site.
   */
  private static String strippedPrefix(ServerRequest request) {
    // With server.forward-headers-strategy=framework, a wrapper hides the header.
    ServletRequest unwrapped = request.servletRequest();
    while (unwrapped instanceof ServletRequestWrapper wrapper) {
      unwrapped = wrapper.getRequest();
    }
    HttpServletRequest received = (HttpServletRequest) unwrapped;
    // Each proxy in a chain adds its part.
    String prefix =
        Collections.list(received.getHeaders("X-Forwarded-Prefix")).stream()
            .flatMap(header -> Stream.of(header.split(",")))
            .map(part -> StringUtils.trimTrailingCharacter(part.strip(), '/'))
            .collect(joining());
    return received.getRequestURI().equals("/") && PLAIN_PATH.matcher(prefix).matches()
        ? prefix + "/"
        : "";
  }

  @EventListener
  void announce(ApplicationReadyEvent ready) {
    logger.info(
        "GraphiQL is at {}/graphiql",
        ServerAddress.of(ready.getApplicationContext().getEnvironment()));
  }
}
