package dev.auditgateway.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

class DemoIT {

  private final Gateway demo =
      Gateway.shared(
          "spring.profiles.active=demo", "REINFER_ENDPOINT=", "audit.live.poll-interval=200ms");

  /** Every GraphQL example in GraphiQL, the README and the docs. */
  static Stream<Named<String>> examples() throws IOException {
    List<Named<String>> examples = new ArrayList<>();
    for (Path file : filesIn("src/main/resources/graphiql/examples")) {
      examples.add(Named.of(file.toString(), Files.readString(file)));
    }
    Pattern block = Pattern.compile("```graphql\\R(.*?)```", Pattern.DOTALL);
    for (Path page :
        Stream.concat(Stream.of(Path.of("README.md")), filesIn("docs").stream())
            .filter(path -> path.toString().endsWith(".md"))
            .toList()) {
      block
          .matcher(Files.readString(page))
          .results()
          .forEach(match -> examples.add(Named.of(page.toString(), match.group(1))));
    }
    return examples.stream();
  }

  private static List<Path> filesIn(String folder) throws IOException {
    try (Stream<Path> files = Files.list(Path.of(folder))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("examples")
  void anExampleRunsAsItIs(String example) {
    if (Pattern.compile("^subscription", Pattern.MULTILINE).matcher(example).find()) {
      try (Subscriber subscriber = demo.anonymously().subscribe(Transport.WEBSOCKET, example)) {
        await().atMost(Duration.ofSeconds(60)).until(() -> !subscriber.results().isEmpty());
        assertThat(subscriber.results().get(0).data()).isNotEmpty();
      }
    } else {
      Result result = demo.anonymously().query(example);
      assertThat(result.data()).isNotEmpty();
      assertThat(result.json().has("extensions")).as("a warning").isFalse();
    }
  }

  @Test
  void findsTheOneDeletionOfTheYearInItsIndex() {
    await().atMost(Duration.ofSeconds(90)).until(() -> IndexedGateway.isFilled(demo));

    demo.anonymously()
        .query(
            "{ auditEvents(filter: {eventTypes: [\"demo_delete_dataset\"]}) { nodes { actor { displayName } datasets { title } } pageInfo { hasNextPage } } }")
        .assertData(
            "{'auditEvents': {'nodes': [{'actor': {'displayName': 'Demo Leaver'}, 'datasets': [{'title': 'Payroll Queries'}]}], 'pageInfo': {'hasNextPage': false}}}");
    assertThat(demo.anonymously().export("csv", "search", "payroll export").rows())
        .isNotEmpty()
        .allMatch(row -> row.get("actor_name").equals("Demo Leaver"));
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void saysThatItLeavesAGivenFolderAlone(@TempDir Path folder, CapturedOutput output) {
    Gateway.start("spring.profiles.active=demo", "audit.index.path=" + folder).close();

    assertThat(folder).isEmptyDirectory();
    assertThat(output.getOut()).contains("The demo ignores audit.index.path");
  }

  @Test
  void marksEveryTypeAndKeyThatTheVendorDoesNotList() {
    JsonNode data =
        demo.anonymously()
            .query(
                "{ auditEventStats { byEventType { type { name documented } } } auditEvents(first: 1000) { nodes { details } } }")
            .data();

    assertThat(data.findValues("type"))
        .hasSizeGreaterThan(10)
        .allMatch(
            type ->
                type.path("documented").asBoolean()
                    != type.path("name").asString().startsWith("demo_"));
    assertThat(data.findValues("details"))
        .flatMap(JsonNode::propertyNames)
        .isNotEmpty()
        .allMatch(key -> key.startsWith("demo_"));
  }

  @Test
  void hasAYearOfEventsThatNameAllSixKinds() {
    JsonNode data =
        demo.anonymously()
            .query(
                """
                { auditEventStats { count overTime(interval: DAY) { count } }
                  auditEvents(first: 1000) { nodes {
                    actor { email } users { email } datasets { name } projects { name } sources { name } streams { name } tenants { name }
                  } } }
                """)
            .data();

    assertThat(data.at("/auditEventStats/count").asInt()).isBetween(120_000, 140_000);
    assertThat(data.at("/auditEventStats/overTime").size()).isBetween(365, 367);
    assertThat(data.toString()).doesNotContain("null");
    for (String kind : List.of("users", "datasets", "projects", "sources", "streams", "tenants")) {
      assertThat(data.findValues(kind)).as(kind).anyMatch(list -> !list.isEmpty());
    }
  }
}
