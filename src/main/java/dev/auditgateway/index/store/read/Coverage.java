package dev.auditgateway.index.store.read;

/**
 * Where the index begins and ends for one reader, in the platform's seconds.
 *
 * @param retainedFrom the log has no event dated before this
 * @param completeBefore the reader trusts the index to have every event dated before this
 * @param settleSeconds how late an event usually appears, or how far out of order it sits
 */
public record Coverage(long retainedFrom, long completeBefore, long now, long settleSeconds) {}
