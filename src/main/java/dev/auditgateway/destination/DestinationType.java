package dev.auditgateway.destination;

import java.util.Locale;

/** The kinds of destination. */
enum DestinationType {
  SPLUNK,
  OTLP,
  WEBHOOK,
  SYSLOG,
  SLACK;

  /** Slack's is large, since a batch is one message however many events it counts. */
  int defaultBatchSize() {
    return this == SLACK ? Destination.MAX_BATCH_SIZE : 500;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
