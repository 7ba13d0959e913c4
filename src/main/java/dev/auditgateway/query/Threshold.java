package dev.auditgateway.query;

import java.time.Duration;

/**
 * A pattern to alert on: one group has at least {@code count} events that are dated less than
 * {@code within} apart.
 *
 * @param within a whole number of seconds
 */
public record Threshold(int count, Duration within, ThresholdGrouping per) {}
