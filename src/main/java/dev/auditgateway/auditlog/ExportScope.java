package dev.auditgateway.auditlog;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.IndexStatus;
import org.jspecify.annotations.Nullable;

/**
 * The part of the log that an export reads, as of its start. Times are Unix seconds.
 *
 * @param range the filter's range, less what has expired or what {@code indexedOnly} leaves out
 * @param logEnd the present, or the end of the index if the platform is not asked
 * @param settledBefore an event dated from this second on may be missing because it is so new
 * @param retainedFrom where the log begins
 * @param index null if the gateway keeps none. Its count of events ignores the caller's grants.
 */
public record ExportScope(
    TimeRange range,
    long logEnd,
    long settledBefore,
    long retainedFrom,
    @Nullable IndexStatus index) {}
