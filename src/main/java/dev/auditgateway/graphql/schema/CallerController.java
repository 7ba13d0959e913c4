package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.Caller;
import graphql.schema.DataFetchingEnvironment;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;

/** Tells callers how the gateway identified them, and what they may see. */
@Controller
class CallerController {

  record AuditCaller(String name, @Nullable List<String> projectIds, boolean personalData) {}

  @QueryMapping
  AuditCaller auditCaller(DataFetchingEnvironment environment) {
    Caller caller = ResultContext.of(environment).operation().authorizedContext().caller();
    Set<String> projectIds = caller.visibility().projectIds();
    return new AuditCaller(
        caller.name(),
        projectIds == null ? null : projectIds.stream().sorted().toList(),
        caller.visibility().personalData());
  }
}
