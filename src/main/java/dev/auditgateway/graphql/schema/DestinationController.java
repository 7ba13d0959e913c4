package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.Caller;
import dev.auditgateway.query.DestinationStatus;
import graphql.schema.DataFetchingEnvironment;
import java.util.List;
import java.util.Optional;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;

/** Reports how each destination fares. */
@Controller
class DestinationController {

  private final DestinationStatus.Source destinations;

  /** A command such as {@code schema} runs no destinations. */
  DestinationController(Optional<DestinationStatus.Source> destinations) {
    this.destinations = destinations.orElse(List::of);
  }

  @QueryMapping
  List<DestinationStatus> auditDestinations(DataFetchingEnvironment environment) {
    Caller caller = ResultContext.of(environment).operation().authorizedContext().caller();
    return caller.visibility().hidesAnything() ? List.of() : destinations.statuses();
  }
}
