package dev.auditgateway.context;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import reactor.core.scheduler.Scheduler;

/**
 * On whose behalf the log is read, and within which limits. It is passed from the transport down to
 * the upstream call or the index.
 *
 * @param heap is charged for the large things that the read keeps
 * @param trace counts the read's HTTP calls, retries included
 * @param scheduler where answers from the platform and the index are delivered
 */
public record ReadContext(
    Caller caller, Deadline deadline, HeapAccount heap, OperationTrace trace, Scheduler scheduler) {

  /**
   * Returns the context for one query. The query's calls share a deadline that starts now, and
   * deliver their results on the given scheduler.
   */
  public ReadContext forQuery(Scheduler queryScheduler) {
    return new ReadContext(caller, deadline.startingNow(), heap, trace, queryScheduler);
  }

  public ReadContext withScheduler(Scheduler other) {
    return new ReadContext(caller, deadline, heap, trace, other);
  }

  public ReadContext withHeap(HeapAccount account) {
    return new ReadContext(caller, deadline, account, trace, scheduler);
  }
}
