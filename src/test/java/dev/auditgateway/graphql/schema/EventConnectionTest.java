package dev.auditgateway.graphql.schema;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EventConnectionTest {
  /** Events a to e, a minute apart. Each case is arguments, then edges, previous and next. */
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          OLDEST_FIRST, 2, ,  ,  , ab,  false, true
          OLDEST_FIRST, 5, ,  ,  , abcde, false, false
          OLDEST_FIRST, 9, b, ,  , cde, true,  false
          OLDEST_FIRST, 9, e, ,  , '',  true,  false
          OLDEST_FIRST, 0, ,  ,  , '',  false, true
          OLDEST_FIRST, 0, d, ,  , '',  true,  true
          OLDEST_FIRST, 0, e, ,  , '',  true,  false
          OLDEST_FIRST, 9, a, , d, bc,  true,  false
          OLDEST_FIRST, 9, d, , b, '',  true,  false
          OLDEST_FIRST, 9, c, , c, '',  true,  false
          OLDEST_FIRST,  , , 2,  , de,  true,  false
          OLDEST_FIRST,  , , 5,  , abcde, false, false
          OLDEST_FIRST,  , , 2, c, ab,  false, true
          OLDEST_FIRST,  , , ,  c, ab,  false, true
          OLDEST_FIRST,  , a, 9, e, bcd, false, true
          NEWEST_FIRST, 2, ,  ,  , ed,  false, true
          NEWEST_FIRST, 0, ,  ,  , '',  false, true
          NEWEST_FIRST, 2, c, ,  , ba,  true,  false
          NEWEST_FIRST, 9, e, , b, dc,  true,  false
          NEWEST_FIRST,  , , 2,  , ba,  true,  false
          NEWEST_FIRST,  , , 9, c, ed,  false, true
          """)
  void followsRelay(
      String order,
      Integer first,
      String after,
      Integer last,
      String before,
      String edges,
      boolean hasPrevious,
      boolean hasNext) {
    List<String> names = List.of("a", "b", "c", "d", "e");
    long start = Logs.now() - Logs.HOUR;
    QueryClient small =
        Engine.uncached()
            .as(
                FakeUpstream.tenant(
                    names.stream()
                        .map(
                            name ->
                                new Event(
                                    name, start + 60L * names.indexOf(name), "login", Map.of()))
                        .toList()));
    List<String> cursors = small.page().cursors();
    UnaryOperator<String> cursor = name -> name == null ? null : cursors.get(names.indexOf(name));

    ConnectionPage page =
        small.page(
            "order",
            order,
            "first",
            first,
            "after",
            cursor.apply(after),
            "last",
            last,
            "before",
            cursor.apply(before));

    assertThat(List.of(String.join("", page.ids()), page.hasPrevious(), page.hasNext()))
        .isEqualTo(List.of(edges, hasPrevious, hasNext));
    if (!edges.isEmpty()) {
      assertThat(List.of(page.start(), page.end()))
          .containsExactly(page.cursors().get(0), page.cursors().get(edges.length() - 1));
    }
  }
}
