package dev.auditgateway.context;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.observability.OperationTrace;
import java.time.Clock;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.scheduler.Schedulers;

/** Creates contexts in which each call gets the whole of {@code audit.limits.timeout}. */
@Component
public class ReadContexts {

  private final Deadline perCall;
  private final HeapBudget budget;

  ReadContexts(ReadLimits limits, HeapBudget budget, Clock clock) {
    this.perCall = Deadline.perCall(limits.timeout(), clock);
    this.budget = budget;
  }

  public ReadContext forCaller(Caller caller, HeapAccount heap, OperationTrace trace) {
    return new ReadContext(caller, perCall, heap, trace, Schedulers.immediate());
  }

  /**
   * Returns a context for the gateway's own calls, which use the service credential and charge no
   * heap.
   */
  public ReadContext forGateway(String name) {
    return forGateway(name, Visibility.EVERYTHING);
  }

  public ReadContext forGateway(String name, Visibility visibility) {
    return forCaller(
        new Caller(name, new Credential.Service(), null, visibility, List.of()),
        budget.open(HeapBudget.Use.RESULTS),
        OperationTrace.none());
  }
}
