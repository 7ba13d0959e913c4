package dev.auditgateway.graphql.schema;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import graphql.introspection.IntrospectionQuery;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class DescriptionsTest {

  /** Names that say all there is to say. */
  private static final Set<String> PLAIN =
      Set.of(
          "id",
          "email",
          "name",
          "count",
          "eventType",
          "actor",
          "dataset",
          "project",
          "source",
          "user");

  private final JsonNode schema =
      Engine.shared()
          .anonymously()
          .query(IntrospectionQuery.INTROSPECTION_QUERY)
          .data()
          .path("__schema");

  private static Stream<JsonNode> withParts(JsonNode element) {
    return Stream.concat(
        Stream.of(element),
        Stream.of("fields", "inputFields", "args", "enumValues")
            .flatMap(parts -> element.path(parts).valueStream())
            .filter(DescriptionsTest::isOurs)
            .flatMap(DescriptionsTest::withParts));
  }

  private static boolean isOurs(JsonNode element) {
    return !element.path("name").asString().matches("_.*|.*__.*");
  }

  @Test
  void everythingThatIsNotPlainIsDescribed() {
    List<JsonNode> elements =
        schema
            .path("types")
            .valueStream()
            .filter(DescriptionsTest::isOurs)
            .flatMap(DescriptionsTest::withParts)
            .toList();

    assertThat(elements).hasSizeGreaterThan(100);
    assertThat(
            elements.stream()
                .filter(element -> element.path("description").asString("").isBlank())
                .map(element -> element.path("name").asString()))
        .isSubsetOf(PLAIN);
  }

  @ParameterizedTest
  @CsvSource({"DateTime, rfc3339", "JSON, rfc8259"})
  void aScalarNamesItsSpecification(String scalar, String specification) {
    QueryClient client = Engine.shared().anonymously();

    assertThat(
            client
                .query("{ __type(name: \"" + scalar + "\") { specifiedByURL } }")
                .data()
                .toString())
        .contains(specification);
    assertThat(client.query("{ _service { sdl } }").data().toString())
        .containsPattern("scalar " + scalar + " @specifiedBy[^)]+" + specification);
  }
}
