package dev.auditgateway.index.store;

/**
 * Where the index ends for one reader, in the platform's seconds.
 *
 * @param completeBefore every event dated before this is held, and the reader trusts it no further
 * @param settleSeconds how late an event usually appears, or how far out of order it sits
 */
public record Coverage(long completeBefore, long now, long settleSeconds) {}
