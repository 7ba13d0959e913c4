package dev.auditgateway.index.compare;

import dev.auditgateway.model.TimeRange;

/**
 * A time range that is compared in one go, and is planned to have few enough events for the heap.
 *
 * @param droppedBefore the plan assumes that the platform has dropped the events before this second
 * @param maxUnexpected how many listed events may be new, or dated before {@code droppedBefore},
 *     before the stretch must be planned again
 */
record Stretch(TimeRange range, long droppedBefore, int maxUnexpected) {}
