package dev.auditgateway.index.compare;

import dev.auditgateway.model.TimeRange;

/**
 * A time range that is compared in one go, and is planned to have few enough events for the heap.
 *
 * @param droppedBefore the plan takes the platform to have dropped the held events before this
 *     second
 * @param maxUnexpected how many listed events may be new, or not dropped after all
 */
record Stretch(TimeRange range, long droppedBefore, int maxUnexpected) {}
