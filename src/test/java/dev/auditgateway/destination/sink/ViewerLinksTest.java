package dev.auditgateway.destination.sink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.ThresholdGrouping;
import java.util.List;
import java.util.Map;
import okhttp3.HttpUrl;
import org.junit.jupiter.api.Test;

class ViewerLinksTest {

  @Test
  void conditionsAreParametersAndNestedFiltersAreJson() {
    FilterInput filter =
        FilterInput.of(
            Map.of(
                "actions", List.of("SIGN_IN", "EXPORT"),
                "search", "a&b",
                "anyOf", List.of(Map.of("actorIds", List.of("u1")), Map.of("failed", true))));

    HttpUrl link = new ViewerLinks(HttpUrl.get("https://audit.example/x")).toEvents(filter, 0, 59);

    assertThat(link.encodedPath()).isEqualTo("/x/viewer");
    assertThat(link.queryParameterNames())
        .containsExactly("actions", "filter", "maximum", "minimum", "search");
    assertThat(link.queryParameterValues("actions")).containsExactly("SIGN_IN", "EXPORT");
    assertThat(link.queryParameter("search")).isEqualTo("a&b");
    assertThat(link.queryParameter("maximum")).isEqualTo("1970-01-01T00:01:00Z");
    assertThat(link.queryParameter("filter"))
        .isEqualTo(
            """
            {"anyOf":[{"actorIds":["u1"]},{"failed":true}]}""");
  }

  @Test
  void aSecondConditionOnTheSameFieldIsNegatedTwice() {
    FilterInput either = FilterInput.of(Map.of("datasetIds", List.of("d1", "d2")));
    FilterInput both = either.and(ThresholdGrouping.DATASET.filterFor("d3"));

    HttpUrl link = new ViewerLinks(HttpUrl.get("https://audit.example")).toEvents(both, 0, 59);

    assertThat(link.queryParameterValues("datasetIds")).containsExactly("d1", "d2");
    assertThat(link.queryParameter("filter"))
        .isEqualTo(
            """
            {"noneOf":[{"noneOf":[{"datasetIds":["d3"]}]}]}""");
  }
}
