package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.ResourcePatternResolver;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.util.HtmlUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Serves GraphiQL wholly from the jar. Spring's own page loads it from a CDN. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class GraphiQlPage {

  private static final Logger log = LoggerFactory.getLogger(GraphiQlPage.class);

  private static final List<String> ASSETS =
      List.of(
          "react.production.min.js",
          "react-dom.production.min.js",
          "graphiql.min.js",
          "graphiql.min.css",
          "start.js");
  private static final int CHUNK_BYTES = 64 * 1024;
  private static final String POLICY =
      "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:";

  /**
   * The page.
   *
   * @param notice a line of text above the editor
   */
  @ConfigurationProperties("audit.graphiql")
  record PageProperties(@DefaultValue("") String notice) {}

  @Bean
  RouterFunction<ServerResponse> graphiQlRoutes(
      ResourcePatternResolver resources,
      PageProperties properties,
      GraphQlProperties graphQl,
      NonBlockingIo io)
      throws IOException {
    String page =
        resources
            .getResource("classpath:graphiql/page.html")
            .getContentAsString(UTF_8)
            .replace("{{examples}}", examples(resources))
            .replace("{{endpoint}}", HtmlUtils.htmlEscape("." + graphQl.getHttp().getPath()))
            .replace("{{notice}}", HtmlUtils.htmlEscape(properties.notice()));
    RouterFunctions.Builder routes =
        RouterFunctions.route()
            .GET("/", request -> redirect("graphiql"))
            .GET("/graphiql/", request -> redirect("../graphiql"))
            .GET(
                "/graphiql",
                request ->
                    ServerResponse.ok()
                        .contentType(new MediaType(MediaType.TEXT_HTML, UTF_8))
                        .header("Content-Security-Policy", POLICY)
                        .body(page));
    for (String name : ASSETS) {
      Resource asset = resources.getResource("classpath:graphiql/" + name);
      MediaType type = MediaTypeFactory.getMediaType(asset).orElseThrow();
      routes.GET(
          "/graphiql/" + name,
          request ->
              ServerResponse.ok()
                  .contentType(type)
                  .build(
                      (in, out) -> {
                        io.serve(in, out, exchange -> exchange.write(chunksOf(asset)));
                        return null;
                      }));
    }
    return routes.build();
  }

  /** The location is relative, so that it holds behind a proxy that adds to the path. */
  private static ServerResponse redirect(String location) {
    return ServerResponse.status(HttpStatus.FOUND).location(URI.create(location)).build();
  }

  private static Flux<byte[]> chunksOf(Resource asset) {
    return Flux.using(
        asset::getInputStream,
        file ->
            Mono.fromCallable(() -> file.readNBytes(CHUNK_BYTES))
                .repeat()
                .takeWhile(chunk -> chunk.length > 0));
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
