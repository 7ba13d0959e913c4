package dev.auditgateway.graphql.schema;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.query.IndexStatus;
import graphql.schema.DataFetchingEnvironment;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Mono;

/** Reports the state of the index. */
@Controller
class IndexController {
  private final AuditLog auditLog;

  IndexController(AuditLog auditLog) {
    this.auditLog = auditLog;
  }

  @QueryMapping
  Mono<IndexStatus> auditIndex(DataFetchingEnvironment environment) {
    // With no index there is nothing to tell, so no token is needed.
    return auditLog.hasIndex() ? ResultContext.of(environment).indexStatus() : Mono.empty();
  }
}
