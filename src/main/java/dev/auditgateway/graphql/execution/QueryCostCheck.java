package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;
import graphql.execution.ExecutionContext;
import graphql.language.Document;
import graphql.language.FragmentDefinition;
import org.springframework.stereotype.Component;

/** Refuses an operation that is over a limit, before it makes any upstream call. */
@Component
public class QueryCostCheck {
  private final QueryLimits limits;

  QueryCostCheck(QueryLimits limits) {
    this.limits = limits;
  }

  /**
   * Validation follows fragments by recursion, so a long chain of them would overflow the stack.
   */
  public void beforeValidation(Document document) {
    int fragments = document.getDefinitionsOfType(FragmentDefinition.class).size();
    QueryLimits.check(fragments, limits.fragments(), "fragments", "fragments");
  }

  /**
   * The cost of an operation that is within the limits.
   *
   * @throws AuditException naming the setting, if it is not
   */
  public QueryCost beforeExecution(ExecutionContext context) {
    QueryCost cost = new CostEstimator(context, limits).estimate();
    QueryLimits.check(cost.depth(), limits.depth(), "levels of nesting", "depth");
    QueryLimits.check(cost.fields(), limits.fields(), "fields", "fields");
    limits.checkEvents(cost.events());
    limits.checkValues(cost.values());
    return cost;
  }
}
