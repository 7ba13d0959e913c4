package dev.auditgateway.graphql.execution;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import graphql.ExecutionResult;
import graphql.execution.AsyncExecutionStrategy;
import graphql.execution.DataFetcherExceptionHandler;
import graphql.execution.ExecutionContext;
import graphql.execution.ExecutionStrategyParameters;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.graphql.autoconfigure.GraphQlSourceBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.graphql.execution.DataFetcherExceptionResolver;
import tools.jackson.databind.JsonNode;

/** Random queries must get the same answers and errors with the fast path as without it. */
class DirectCompletionStrategyIT {

  /** Stock execution, in place of the fast path. */
  static class Stock {
    @Bean
    GraphQlSourceBuilderCustomizer stock(DataFetcherExceptionResolver fieldErrors) {
      DataFetcherExceptionHandler handler =
          DataFetcherExceptionResolver.createExceptionHandler(List.of(fieldErrors));
      return source ->
          source.configureGraphQl(
              engine -> engine.queryExecutionStrategy(new CountedStockStrategy(handler)));
    }
  }

  private static final class CountedStockStrategy extends AsyncExecutionStrategy {
    CountedStockStrategy(DataFetcherExceptionHandler handler) {
      super(handler);
    }

    @Override
    public CompletableFuture<ExecutionResult> execute(
        ExecutionContext context, ExecutionStrategyParameters parameters) {
      STOCK_EXECUTIONS.incrementAndGet();
      return super.execute(context, parameters);
    }
  }

  /** Direct fields that fail, which none of the real ones can be made to. */
  static class Faults {
    @Bean
    GraphQlSourceBuilderCustomizer faults(SchemaNames names) {
      return source ->
          source
              .schemaResources(
                  new ByteArrayResource(
                      "extend type %s { missing: String!, failing: String, misfit: Int }"
                          .formatted(names.type("Dataset"))
                          .getBytes(UTF_8)))
              .configureRuntimeWiring(
                  wiring ->
                      wiring.type(
                          "Dataset",
                          type ->
                              type.dataFetcher(
                                      "missing", byId(id -> id.equals("d1") ? null : "here"))
                                  .dataFetcher("misfit", byId(id -> id.equals("d2") ? "text" : 1))
                                  .dataFetcher(
                                      "failing",
                                      byId(
                                          id -> {
                                            if (id.equals("d3")) {
                                              throw AuditException.badInput("Failed");
                                            }
                                            return "fine";
                                          }))));
    }

    private static DirectFieldFetcher byId(Function<String, Object> value) {
      return new DirectFieldFetcher(
          Entity.class, (entity, context) -> value.apply(((Entity) entity).id()));
    }
  }

  private static final AtomicInteger STOCK_EXECUTIONS = new AtomicInteger();

  /** Each type's fields. One that has a selection is followed by its type. */
  private static final Map<String, List<String>> FIELDS =
      Map.of(
          "AuditEventConnection",
              List.of(
                  "nodes=AuditEvent", "edges=AuditEventEdge", "totalCount", "pageInfo=PageInfo"),
          "AuditEventEdge", List.of("node=AuditEvent"),
          "PageInfo", List.of("hasNextPage"),
          "AuditEvent",
              List.of(
                  "id",
                  "timestamp",
                  "details",
                  "type=AuditEventType",
                  "actor=User",
                  "users=User",
                  "datasets=Dataset",
                  "datasets=Dataset",
                  "streams=Stream"),
          "User",
              List.of("id", "email", "tenant=Tenant", "auditEvents(first:2)=AuditEventConnection"),
          "Dataset", List.of("id", "title", "missing", "failing", "misfit", "project=Project"),
          "AuditEventType", List.of("label", "action", "failed"),
          "Stream", List.of("name", "dataset=Dataset"),
          "Project", List.of("name", "tenant=Tenant"),
          "Tenant", List.of("id", "name"));

  private final Random random = new Random(5);

  private static Gateway start(boolean isHosted, String setting) {
    return isHosted ? Gateway.start(HostedNames.and(setting)) : Gateway.start(setting);
  }

  @ParameterizedTest
  @CsvSource({"false, 300", "true, 60"})
  void answersAsStockExecutionDoes(boolean isHosted, int queries) {
    STOCK_EXECUTIONS.set(0);
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(60));
    tenant.edit(
        log ->
            log.add(
                0,
                Event.of(
                    1,
                    1,
                    "odd",
                    Map.of("dataset_ids", List.of("gone"), "note", List.of(1, Map.of())))));
    String sources = "spring.main.sources=" + Faults.class.getName();
    int withErrors = 0;
    try (Gateway shortCut = start(isHosted, sources);
        Gateway stock = start(isHosted, sources + "," + Stock.class.getName())) {
      for (int i = 0; i < queries; i++) {
        String events = selection("AuditEventConnection", 6);
        Map<String, String> key = Map.of("__typename", "Dataset", "id", "d" + random.nextInt(5));
        String query =
            "query($key: _Any!, $yes: Boolean = true) { auditEvents(first: 30) @include(if: $yes) %s _entities(representations: [$key]) { ... on Dataset %s } }"
                .formatted(events, selection("Dataset", 2));
        JsonNode expected = stock.as(tenant).query(query, "key", key).json();
        JsonNode actual = shortCut.as(tenant).query(query, "key", key).json();

        // As text, because the order of fields is part of the answer.
        assertThat(actual.path("data").toString())
            .as(query)
            .isEqualTo(expected.path("data").toString());
        assertThat(actual.path("errors"))
            .as(query)
            .containsExactlyInAnyOrderElementsOf(expected.path("errors"));
        withErrors += expected.has("errors") ? 1 : 0;
      }
    }
    assertThat(STOCK_EXECUTIONS).hasValue(queries);
    assertThat(withErrors).isBetween(queries / 6, queries * 5 / 6);
  }

  private String selection(String type, int depth) {
    StringBuilder text = new StringBuilder("{ ");
    for (int i = random.nextInt(3); i >= 0; i--) {
      List<String> field =
          List.of(FIELDS.get(type).get(random.nextInt(FIELDS.get(type).size())).split("="));
      String below =
          field.size() == 1
              ? ""
              : depth == 0 ? "{ __typename }" : selection(field.get(1), depth - 1);
      String name = field.get(0);
      text.append(
              switch (random.nextInt(8)) {
                case 0 -> "a" + random.nextInt(1 << 30) + ": " + name + below;
                case 1 -> "... on " + type + " { __typename " + name + below + " }";
                case 2 -> name + " @skip(if: $yes) " + below;
                default -> name + below;
              })
          .append(' ');
    }
    return text.append('}').toString();
  }
}
