package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.settings.SettingsCheck;
import graphql.ExecutionResult;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.graphql.support.DefaultGraphQlRequest;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Queries the index before the gateway reports ready, so that the first caller does not wait while
 * the JVM loads and compiles the code. It makes no upstream call, and keeps no answer.
 */
@Component
class WarmUp implements ApplicationRunner {

  private static final Logger logger = LoggerFactory.getLogger("audit.startup");

  private static final String SUMMARY =
      """
      auditEventStats(filter: {%s}) {
        count
        byActor(first: 5) { actor { id email } count }
        byDataset(first: 5) { dataset { id title } count }
        byEventType(first: 5) { type { name label } count }
        overTime(interval: WEEK) { start end count }
      }
      """;
  private static final String GROUPS =
      """
      auditEventStats(filter: {%s}) {
        groups(by: [ACTOR], order: LEAST_RECENT, first: 500) {
          nodes { actor { id email } count firstAt lastAt }
        }
        weeks: groups(by: [EVENT_TYPE], interval: WEEK) {
          nodes { start type { name } count distinct(of: ACTOR) }
        }
      }
      """;
  private static final String COUNT = "auditEventStats(filter: {%s}) { count }";
  private static final String PAGE =
      """
      auditEvents(first: 20, order: NEWEST_FIRST, filter: {%s}) {
        nodes { id timestamp eventType details actor { email } datasets { title project { name } } }
        pageInfo { hasNextPage endCursor }
      }
      """;

  /**
   * Each of these queries reads much of the index, so the JVM compiles its loops during a single
   * run.
   */
  private static final List<QueryTemplate> SCANS =
      List.of(
          new QueryTemplate(SUMMARY, ""),
          new QueryTemplate(SUMMARY, "actions: [EXPORT]"),
          new QueryTemplate(COUNT, "search: \"@\""),
          new QueryTemplate(PAGE, "search: \"no-such-word\""),
          new QueryTemplate(GROUPS, ""));

  /** These queries are short, so their code is compiled only after many runs. */
  private static final List<QueryTemplate> PAGES =
      List.of(
          new QueryTemplate(PAGE, "actions: [READ]"), new QueryTemplate(PAGE, "actions: [DELETE]"));

  private static final int PAGE_ROUNDS = 100;

  /** The template is one root field with its selection, and starts with the plain name. */
  private record QueryTemplate(String template, String conditions) {
    /**
     * Each number gives a different text, so that the document cache misses and the parser is
     * warmed up too.
     */
    String document(long number, SchemaNames names) {
      String filter =
          "indexedOnly: true, timestamp: {minimum: \"%s\"} %s"
              .formatted(Instant.ofEpochSecond(number), conditions);
      return "{ " + names.rootField(template.formatted(filter)) + " }";
    }
  }

  /**
   * The setting for warming up.
   *
   * @param warmUp the most time that warming up may take; 0 turns it off
   */
  @ConfigurationProperties("audit.index")
  record Properties(@DefaultValue("3s") Duration warmUp) {
    Properties {
      new SettingsCheck().notNegative("audit.index.warm-up", warmUp.toMillis()).throwIfInvalid();
    }
  }

  private final OperationRunner operations;
  private final ReadContexts contexts;
  private final SchemaNames names;
  private final Duration limit;

  WarmUp(
      OperationRunner operations,
      ReadContexts contexts,
      AuditLog auditLog,
      SchemaNames names,
      Properties settings) {
    this.operations = operations;
    this.contexts = contexts;
    this.names = names;
    this.limit = auditLog.hasIndex() ? settings.warmUp() : Duration.ZERO;
  }

  /** Stops at the first query that fails, as every query does while the index is still empty. */
  @Override
  public void run(ApplicationArguments arguments) {
    if (limit.isZero()) {
      return;
    }
    Long answered =
        Flux.fromIterable(SCANS)
            .concatWith(Flux.fromIterable(PAGES).repeat(PAGE_ROUNDS - 1))
            .index((number, query) -> query.document(number, names))
            .concatMap(this::execute, 0)
            .takeWhile(result -> result.getErrors().isEmpty())
            .take(limit)
            .count()
            .block();
    logger.debug("Warmed up with {} queries", answered);
  }

  private Mono<ExecutionResult> execute(String document) {
    return Mono.using(
        () -> contexts.forGateway("warm-up"),
        context -> operations.runUnreported(new DefaultGraphQlRequest(document), context),
        context -> context.heap().close());
  }
}
