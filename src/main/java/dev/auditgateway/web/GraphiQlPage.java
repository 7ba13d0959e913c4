package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.ResourcePatternResolver;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.util.HtmlUtils;

/** Serves GraphiQL wholly from the jar. Spring's own page loads it from a CDN. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class GraphiQlPage {

  private static final Logger log = LoggerFactory.getLogger(GraphiQlPage.class);

  private static final List<String> LIBRARIES =
      List.of(
          "react.production.min.js",
          "react-dom.production.min.js",
          "graphiql.min.js",
          "graphiql.min.css");
  private static final String POLICY =
      "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:";

  @Bean
  RouterFunction<ServerResponse> graphiQlRoutes(
      PageRoutes routes, ResourcePatternResolver resources) throws IOException {
    Map<String, String> markup = Map.of("examples", examples(resources));
    return RouterFunctions.route()
        .GET("/", request -> PageRoutes.redirect("graphiql", request))
        .add(
            routes.of(
                new PageRoutes.Page("graphiql", POLICY, markup, List.of("start.js"), LIBRARIES)))
        .build();
  }

  private static String examples(ResourcePatternResolver resources) throws IOException {
    Resource[] files = resources.getResources("classpath:graphiql/examples/*.graphql");
    Arrays.sort(files, Comparator.comparing(file -> String.valueOf(file.getFilename())));
    StringBuilder html = new StringBuilder();
    for (Resource file : files) {
      html.append("<pre class=\"example\" hidden>")
          .append(HtmlUtils.htmlEscape(file.getContentAsString(UTF_8)))
          .append("</pre>");
    }
    return html.toString();
  }

  @EventListener
  void announce(ApplicationReadyEvent ready) {
    log.info(
        "GraphiQL is at {}/graphiql",
        ServerAddress.of(ready.getApplicationContext().getEnvironment()));
  }
}
