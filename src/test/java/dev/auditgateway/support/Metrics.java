package dev.auditgateway.support;

/** Reads metrics as Prometheus would. */
public interface Metrics {

  String scrape();

  /** The sum of the samples whose line starts with the prefix. */
  default double metric(String prefix) {
    return scrape()
        .lines()
        .filter(line -> line.startsWith(prefix))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }

  default double anomalies(String kind) {
    return metric("audit_upstream_anomalies_total{kind=\"" + kind + "\"}");
  }
}
