package dev.auditgateway.web.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.settings.GatewayName;
import dev.auditgateway.web.NonBlockingIo;
import dev.auditgateway.web.signin.SignInSettings;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.util.HtmlUtils;
import reactor.core.publisher.Flux;

/** Serves a web page, and all the files that it loads, from the jar. */
@Component
class StaticRoutes {

  private static final int CHUNK_BYTES = 64 * 1024;
  private static final Map<String, MediaType> TYPES =
      Map.of(
          "js",
          new MediaType("text", "javascript"),
          "css",
          new MediaType("text", "css"),
          "svg",
          new MediaType("image", "svg+xml"));

  /** The notice is a line of text at the top of both the viewer and GraphiQL. */
  @ConfigurationProperties("audit.graphiql")
  record PageProperties(@DefaultValue("") String notice) {}

  /**
   * A web page, and what it needs.
   *
   * @param name its path, and its folder on the class path
   * @param policy its Content-Security-Policy
   * @param libraries the files that it needs, of those that the build unpacks
   * @param markup what takes the place of each {@code {{key}}} in its {@code page.html}
   */
  record Page(
      String name,
      String policy,
      List<String> libraries,
      Function<StaticFiles, Map<String, String>> markup) {}

  private final PageProperties properties;
  private final GraphQlProperties graphQl;
  private final NonBlockingIo io;
  private final GatewayName gateway;
  private final String signInPath;
  private final boolean compresses;

  StaticRoutes(
      PageProperties properties,
      GraphQlProperties graphQl,
      NonBlockingIo io,
      GatewayName gateway,
      Optional<SignInSettings> signIn,
      ServerProperties server) {
    this.compresses = server.getCompression().getEnabled();
    this.signInPath = signIn.map(SignInSettings::startPath).orElse("");
    this.properties = properties;
    this.graphQl = graphQl;
    this.io = io;
    this.gateway = gateway;
  }

  /** Nothing is read until the page is first asked for. */
  RouterFunction<ServerResponse> of(Page page) {
    String path = "/" + page.name();
    Supplier<StaticFiles> files =
        SingletonSupplier.of(() -> new StaticFiles(page.name(), page.libraries()));
    Supplier<String> html = SingletonSupplier.of(() -> htmlOf(page, files.get()));
    return RouterFunctions.route()
        .GET(path + "/", request -> redirect(".." + path, request))
        .GET(
            path,
            request ->
                ServerResponse.ok()
                    .contentType(new MediaType(MediaType.TEXT_HTML, UTF_8))
                    .header("Content-Security-Policy", page.policy())
                    .body(html.get()))
        .GET(path + "/{*file}", request -> send(files.get(), request))
        .build();
  }

  /** The location is relative, so that it works behind a proxy that adds a path prefix. */
  static ServerResponse redirect(String location, ServerRequest request) {
    String query = request.servletRequest().getQueryString();
    return ServerResponse.status(HttpStatus.FOUND)
        .header(HttpHeaders.LOCATION, query == null ? location : location + "?" + query)
        .build();
  }

  private String htmlOf(Page page, StaticFiles files) {
    String html = files.textOf("page.html");
    for (Map.Entry<String, String> part : page.markup().apply(files).entrySet()) {
      html = html.replace("{{" + part.getKey() + "}}", part.getValue());
    }
    return html.replace("{{files}}", page.name() + "/" + files.version())
        .replace("{{endpoint}}", HtmlUtils.htmlEscape("." + graphQl.getHttp().getPath()))
        .replace("{{signIn}}", HtmlUtils.htmlEscape(signInPath))
        .replace("{{name}}", HtmlUtils.htmlEscape(gateway.name()))
        .replace(
            "{{titleStart}}",
            HtmlUtils.htmlEscape(gateway.name().isEmpty() ? "" : gateway.name() + ": "))
        .replace("{{notice}}", HtmlUtils.htmlEscape(properties.notice()));
  }

  /** A file whose path begins with the version can never change, so browsers may keep it. */
  private ServerResponse send(StaticFiles files, ServerRequest request) {
    String requested = request.pathVariable("file");
    String version = "/" + files.version() + "/";
    boolean isVersioned = requested.startsWith(version);
    String path = requested.substring(isVersioned ? version.length() : 1);
    MediaType type = TYPES.get(requireNonNullElse(StringUtils.getFilenameExtension(path), ""));
    byte[] plain = files.bytesOf(path);
    if (type == null || plain == null) {
      throw new ResponseStatusException(HttpStatus.NOT_FOUND);
    }
    ServerResponse.BodyBuilder response = ServerResponse.ok().varyBy(HttpHeaders.ACCEPT_ENCODING);
    boolean isGzipped =
        compresses
            && request
                .headers()
                .asHttpHeaders()
                .getValuesAsList(HttpHeaders.ACCEPT_ENCODING)
                .contains("gzip");
    if (isGzipped) {
      response.header(HttpHeaders.CONTENT_ENCODING, "gzip");
    }
    byte[] content = isGzipped ? files.gzippedBytesOf(path) : plain;
    return response
        .contentType(type)
        .contentLength(content.length)
        .build(
            (in, out) -> {
              if (isVersioned) {
                out.setHeader(HttpHeaders.CACHE_CONTROL, "max-age=31536000, immutable");
                out.setHeader(HttpHeaders.PRAGMA, null);
                out.setHeader(HttpHeaders.EXPIRES, null);
              }
              io.serve(in, out, exchange -> exchange.write(chunksOf(content)));
              return null;
            });
  }

  private static Flux<byte[]> chunksOf(byte[] content) {
    return Flux.range(0, (content.length + CHUNK_BYTES - 1) / CHUNK_BYTES)
        .map(chunk -> chunk * CHUNK_BYTES)
        .map(
            start ->
                Arrays.copyOfRange(content, start, Math.min(content.length, start + CHUNK_BYTES)));
  }
}
