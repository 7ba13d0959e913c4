package dev.auditgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class GraphiQlPageTest {
  private final Gateway demo =
      Gateway.shared(
          "spring.profiles.active=demo", "REINFER_ENDPOINT=", "audit.live.poll-interval=200ms");

  @Test
  void graphiQlComesWhollyFromTheGatewayAndSaysTheDataIsMadeUp() {
    String page =
        demo.get("/" + demo.get("/").headers().firstValue("Location").orElseThrow()).body();

    assertThat(page).contains("made up", "query Latest").doesNotContain("http:", "https:");
    assertThat(Pattern.compile("(?:src|href)=\"(graphiql/[^\"]+)").matcher(page).results())
        .hasSize(5)
        .allSatisfy(
            asset -> assertThat(demo.get("/" + asset.group(1)).statusCode()).isEqualTo(200));
    assertThat(Gateway.shared().get("/graphiql").body()).doesNotContain("made up");
  }

  @Test
  void aTrailingSlashLeadsToGraphiQl() {
    String location = demo.get("/graphiql/").headers().firstValue("Location").orElseThrow();

    assertThat(demo.uri("/graphiql/").resolve(location)).isEqualTo(demo.uri("/graphiql"));
  }
}
