package dev.auditgateway.web.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLConnection;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the pages do in a browser is tested in {@code src/test/interop/browser}. */
class StaticRoutesIT {
  private final Gateway demo =
      Gateway.shared("spring.profiles.active=demo", "REINFER_ENDPOINT=", "audit.index.path=");

  private static String header(HttpResponse<String> response, String name) {
    return response.headers().firstValue(name).orElse("");
  }

  @ParameterizedTest
  @ValueSource(strings = {"graphiql", "viewer"})
  void aPageComesWhollyFromTheGatewayAndOnlyItsFilesMayBeKept(String name) {
    HttpResponse<String> page = demo.get("/" + name);
    List<String> files =
        Pattern.compile("(?:src|href)=\"(" + name + "/[^\"]+)")
            .matcher(page.body())
            .results()
            .map(link -> "/" + link.group(1))
            .toList();

    assertThat(page.body()).doesNotContain("http:", "https:", "{{");
    assertThat(header(page, "Cache-Control")).contains("no-store");
    assertThat(files)
        .hasSizeGreaterThan(4)
        .allSatisfy(
            path -> {
              HttpResponse<String> file = demo.get(path);
              assertThat(file.body()).isNotBlank();
              assertThat(header(file, "Cache-Control")).endsWith("immutable");
              assertThat(header(file, "Pragma")).isEmpty();
            });
  }

  @Test
  void theViewerPreloadsOnlyWhatItsFirstScreenImports() {
    assertThat(demo.get("/viewer").body())
        .contains("/summary/top-lists.js", "/common/react.js")
        .doesNotContain("/breakdown/");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a[1]^", "{\\|`}", "100%", "%E9"})
  void aLinkThatWasTypedByHandGivesThePage(String search) throws IOException {
    try (RawConnection typed =
        new RawConnection(demo, "GET /viewer?search=" + search, "", "Connection: close")) {
      assertThat(typed.rest()).contains("HTTP/1.1 200", "<title>Audit log");
    }
  }

  @Test
  void aFileIsCompressedOnlyForAClientThatAcceptsThat() throws IOException {
    HttpResponse<String> plain = demo.get("/viewer/main.js", "Accept-Encoding", "gzip;q=0");
    URLConnection zipped = demo.uri("/viewer/main.js").toURL().openConnection();
    zipped.setRequestProperty("Accept-Encoding", "br, gzip");

    assertThat(header(plain, "Content-Encoding")).isEmpty();
    assertThat(zipped.getHeaderFields().get("Vary"))
        .anyMatch(vary -> vary.matches("(?i).*accept-encoding.*"));
    assertThat(zipped.getContentEncoding()).isEqualTo("gzip");
    try (InputStream body = new GZIPInputStream(zipped.getInputStream())) {
      assertThat(new String(body.readAllBytes(), UTF_8)).isEqualTo(plain.body());
    }
  }

  @Test
  void aFileWithNoVersionInItsPathIsNotKept() {
    HttpResponse<String> file = demo.get("/graphiql/fetcher.js");

    assertThat(file.body()).contains("createFetcher");
    assertThat(header(file, "Cache-Control")).contains("no-store");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/viewer/00000000/main.js",
        "/viewer/page.html",
        "/viewer/api",
        "/viewer/graphiql.min.js"
      })
  void nothingElseIsServed(String path) {
    assertThat(demo.get(path).statusCode()).isEqualTo(404);
  }

  @Test
  void theViewersPolicyAllowsOnlyItsOwnFilesAndNoMarkupFromText() {
    assertThat(header(demo.get("/viewer"), "Content-Security-Policy"))
        .contains("default-src 'none'", "script-src 'self';", "require-trusted-types-for 'script'")
        .doesNotContain("unsafe", "data:", "*");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/graphiql", "/viewer"})
  void onlyTheDemoSaysThatItsDataIsMadeUp(String path) {
    assertThat(demo.get(path).body()).contains("made up");
    assertThat(Gateway.shared().get(path).body()).doesNotContain("made up");
  }

  @Test
  void theRootLeadsToGraphiQlAndItsExamples() {
    assertThat(demo.get("/" + header(demo.get("/"), "Location")).body()).contains("query Latest");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/graphiql/", "/viewer/", "/viewer/?search=a%20b&eventTypes=c"})
  void aTrailingSlashLeadsToThePage(String path) {
    String location = header(demo.get(path), "Location");

    assertThat(demo.uri(path).resolve(location))
        .isEqualTo(demo.uri(path.replaceFirst("/(\\?|$)", "$1")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /tools/audit     | /tools/audit/graphiql?a=b
          /tools/audit/    | /tools/audit/graphiql?a=b
          /tools/, /audit  | /tools/audit/graphiql?a=b
          /                | graphiql?a=b
          //other.example  | graphiql?a=b
          /\\other.example | graphiql?a=b
          http://a.example | graphiql?a=b
          """)
  void theRootKeepsAPrefixThatAProxyTookOffButNeverLeadsToAnotherSite(
      String prefix, String location) {
    assertThat(header(demo.get("/?a=b", "X-Forwarded-Prefix", prefix), "Location"))
        .isEqualTo(location);
  }

  @Test
  void theRootKeepsThePrefixWhenSpringReadsTheForwardedHeaders() {
    try (Gateway gateway = Gateway.start("server.forward-headers-strategy=framework")) {
      assertThat(header(gateway.get("/", "X-Forwarded-Prefix", "/tools/audit"), "Location"))
          .isEqualTo("/tools/audit/graphiql");
    }
  }
}
