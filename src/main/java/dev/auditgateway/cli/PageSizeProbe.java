package dev.auditgateway.cli;

import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.ServiceCredentialException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the largest {@code limit} that the platform accepts, given that it accepts 1. */
final class PageSizeProbe {

  private static final int DOCUMENTED = 128;
  private static final int LARGEST_USEFUL = 1000;
  private static final int LARGEST_TRIED = 10_000;

  private static final int CALLS_RESERVED_FOR_SAMPLE = 20;

  private final CheckCalls calls;
  private int accepted = 1;
  private int refused = Integer.MAX_VALUE;
  private boolean isInconclusive;
  private @Nullable UpstreamPage fullest;

  PageSizeProbe(CheckCalls calls, int configured) {
    this.calls = calls;
    IntStream.of(configured, DOCUMENTED, LARGEST_USEFUL, LARGEST_TRIED)
        .sorted()
        .forEach(this::attempt);
    if (refused < Integer.MAX_VALUE) {
      attempt(accepted + 1); // Most often the last round number is the limit.
      while (!isInconclusive && refused > accepted + 1) {
        attempt(accepted + (refused - accepted) / 2);
      }
    }
  }

  private void attempt(int limit) {
    if (isInconclusive || limit <= accepted || limit >= refused) {
      return;
    }
    if (calls.left() <= CALLS_RESERVED_FOR_SAMPLE) {
      isInconclusive = true;
      return;
    }
    try {
      UpstreamPage page = calls.fetch(TimeRange.ALL, limit, null);
      accepted = limit;
      if (fullest == null || page.events().size() >= fullest.events().size()) {
        fullest = page;
      }
    } catch (ServiceCredentialException refusal) {
      throw refusal;
    } catch (AuditException failure) {
      refused = limit;
      isInconclusive = AuditException.isTransient(failure);
    }
  }

  int accepted() {
    return accepted;
  }

  String describe() {
    boolean isExact = !isInconclusive && refused == accepted + 1;
    return accepted
        + (isExact ? "" : " or more")
        + (largestServed() < accepted * 0.9
            ? ", though no page held more than " + largestServed()
            : "");
  }

  /** The largest page that is served in full and whose response stays of ordinary size. */
  int recommended() {
    int useful = Math.min(LARGEST_USEFUL, largestServed());
    if (fullest != null && !fullest.events().isEmpty()) {
      long fitting = (long) HeapSizes.ORDINARY_RESPONSE * fullest.events().size() / fullest.bytes();
      useful = (int) Math.min(useful, fitting - fitting % 100);
    }
    return Math.min(accepted, Math.max(DOCUMENTED, useful));
  }

  /** A platform may take a large limit and serve a smaller one. */
  private int largestServed() {
    return fullest == null || fullest.continuation() == null ? accepted : fullest.events().size();
  }
}
