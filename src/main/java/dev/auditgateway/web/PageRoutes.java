package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.util.HtmlUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Serves a page for browsers, and all that it loads, from the jar. */
@Component
public class PageRoutes {

  private static final int CHUNK_BYTES = 64 * 1024;

  /**
   * What both pages show.
   *
   * @param notice a line of text at the top
   */
  @ConfigurationProperties("audit.graphiql")
  record PageProperties(@DefaultValue("") String notice) {}

  /**
   * A page.
   *
   * @param name its path, and the folder on the class path that holds its {@code page.html}
   * @param policy its Content-Security-Policy
   * @param markup what takes the place of each {@code {{key}}} in {@code page.html}
   * @param files those of its folder to serve below its path
   * @param libraries likewise, of those that the build unpacks
   */
  public record Page(
      String name,
      String policy,
      Map<String, String> markup,
      List<String> files,
      List<String> libraries) {}

  private final PageProperties properties;
  private final GraphQlProperties graphQl;
  private final NonBlockingIo io;

  PageRoutes(PageProperties properties, GraphQlProperties graphQl, NonBlockingIo io) {
    this.properties = properties;
    this.graphQl = graphQl;
    this.io = io;
  }

  public RouterFunction<ServerResponse> of(Page page) throws IOException {
    String path = "/" + page.name();
    String html = htmlOf(page);
    RouterFunctions.Builder routes =
        RouterFunctions.route()
            .GET(path + "/", request -> redirect(".." + path, request))
            .GET(
                path,
                request ->
                    ServerResponse.ok()
                        .contentType(new MediaType(MediaType.TEXT_HTML, UTF_8))
                        .header("Content-Security-Policy", page.policy())
                        .body(html));
    for (String file : page.files()) {
      routes.GET(path + "/" + file, request -> send(page.name() + "/" + file));
    }
    for (String library : page.libraries()) {
      routes.GET(path + "/" + library, request -> send("browser-libraries/" + library));
    }
    return routes.build();
  }

  /** The location is relative, so that it holds behind a proxy that adds to the path. */
  static ServerResponse redirect(String location, ServerRequest request) {
    String query = request.servletRequest().getQueryString();
    return ServerResponse.status(HttpStatus.FOUND)
        .header(HttpHeaders.LOCATION, query == null ? location : location + "?" + query)
        .build();
  }

  private String htmlOf(Page page) throws IOException {
    String html = new ClassPathResource(page.name() + "/page.html").getContentAsString(UTF_8);
    for (Map.Entry<String, String> part : page.markup().entrySet()) {
      html = html.replace("{{" + part.getKey() + "}}", part.getValue());
    }
    return html.replace("{{endpoint}}", HtmlUtils.htmlEscape("." + graphQl.getHttp().getPath()))
        .replace("{{notice}}", HtmlUtils.htmlEscape(properties.notice()));
  }

  private ServerResponse send(String location) {
    Resource file = new ClassPathResource(location);
    return ServerResponse.ok()
        .contentType(MediaTypeFactory.getMediaType(file).orElseThrow())
        .build(
            (in, out) -> {
              io.serve(in, out, exchange -> exchange.write(chunksOf(file)));
              return null;
            });
  }

  private static Flux<byte[]> chunksOf(Resource file) {
    return Flux.using(
        file::getInputStream,
        content ->
            Mono.fromCallable(() -> content.readNBytes(CHUNK_BYTES))
                .repeat()
                .takeWhile(chunk -> chunk.length > 0));
  }
}
