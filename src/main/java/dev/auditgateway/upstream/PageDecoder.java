package dev.auditgateway.upstream;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.upstream.http.BufferedResponse;
import dev.auditgateway.upstream.wire.WireFormat;
import okio.ByteString;
import org.springframework.stereotype.Component;

/** Turns a response from the audit events route into a page, or into a coded error. */
@Component
class PageDecoder {
  private static final int EXTRA_COPIES_FOR_REPAIR = 2;

  private final PlatformClock clock;
  private final PageInspector inspector;
  private final HeapBudget heap;
  private final AnomalyReporter anomalies;
  private final PrivacyProperties privacy;

  PageDecoder(
      PlatformClock clock,
      PageInspector inspector,
      HeapBudget heap,
      AnomalyReporter anomalies,
      PrivacyProperties privacy) {
    this.clock = clock;
    this.inspector = inspector;
    this.heap = heap;
    this.anomalies = anomalies;
    this.privacy = privacy;
  }

  UpstreamPage decode(
      BufferedResponse response, UpstreamQuery query, boolean keepsJson, String token) {
    int status = response.status();
    if (status == 200) {
      UpstreamPage page = parse(response, keepsJson, token);
      return inspector.inspect(page.withReadAt(clock.observe(response.timing())));
    }
    String summary = "HTTP " + status + WireFormat.explanation(response, token);
    if (response.isTransient()) {
      throw response.asTransientFailure("The audit API", summary);
    }
    if (status == 401) {
      throw new AuditException(
          ErrorCode.UNAUTHENTICATED, "The audit API refused the token (" + summary + ").");
    }
    if (status == 403) {
      throw new AuditException(
          ErrorCode.FORBIDDEN,
          "The token lacks the \"Read audit logs\" permission (" + summary + ").");
    }
    if (status >= 400 && query.continuation() != null) {
      anomalies.report(
          Anomaly.REFUSED_CONTINUATION,
          "The platform refused one of its own continuations (HTTP "
              + status
              + "), so the gateway looks for its place by time. That is exact if audit.upstream.settle-time covers the platform's disorder.");
      throw new ContinuationRefusedException(
          "The audit API refused to go on from its own continuation (" + summary + ").");
    }
    String problem = "The audit API gave no page (" + summary + ").";
    throw status < 400 || status == 404 || status == 405
        ? new MisconfiguredException(
            problem
                + " Check that REINFER_ENDPOINT is the tenant's API address; redirects are not followed.")
        : new QueryRejectedException(problem);
  }

  private UpstreamPage parse(BufferedResponse response, boolean keepsJson, String token) {

    ByteString body = response.body();
    long parsedBytes =
        HeapSizes.isLargeResponse(body.size()) ? HeapSizes.ofParsed(body.asByteBuffer()) : 0;
    // This account covers only the parsing. Code that keeps part of a large page charges its own
    // account.
    try (HeapAccount account = heap.open(HeapBudget.Use.RESULTS)) {
      reserveHeap(account, parsedBytes);
      return WireFormat.readIfClean(response, keepsJson, privacy::erases)
          .orElseGet(
              () -> {
                reserveHeap(account, EXTRA_COPIES_FOR_REPAIR * parsedBytes);
                return WireFormat.readWithRepairs(
                    response, keepsJson, privacy::erases, token, this::reportBlemish);
              });
    }
  }

  private void reserveHeap(HeapAccount account, long bytes) {
    if (!account.fitsInShare(bytes) || !account.tryHold(bytes)) {
      throw anomalies.reportLargeResponses();
    }
  }

  private void reportBlemish(String blemish) {
    anomalies.report(
        Anomaly.MALFORMED_RESPONSE,
        "A response of the platform's had "
            + blemish
            + ". It was repaired; there is nothing to set.");
  }
}
