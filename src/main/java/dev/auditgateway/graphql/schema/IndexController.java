package dev.auditgateway.graphql.schema;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.query.IndexStatus;
import graphql.schema.DataFetchingEnvironment;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;

/** The state of the index. */
@Controller
class IndexController {
  private final AuditLog auditLog;

  IndexController(AuditLog auditLog) {
    this.auditLog = auditLog;
  }

  @QueryMapping
  @Nullable IndexStatus auditIndex(DataFetchingEnvironment environment) {
    IndexStatus status = auditLog.indexStatus();
    if (status != null) {
      ResultContext.of(environment).operation().authorizedContext();
    }
    return status;
  }
}
