# Alert rules for a gateway that keeps an index. List this file under rule_files in prometheus.yml.
# The limits suit the gateway's default settings. See docs/monitoring.md.
groups:
  - name: audit-graphql-gateway
    rules:
      # No other rule can fire while the gateway is down. With several gateways, copy this rule for each job.
      - alert: AuditGatewayAbsent
        expr: absent(audit_index_events)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No gateway reports its index.
          description: Check that the gateway runs, and that Prometheus can read its /actuator/prometheus.

      # This also fires during a long first fill.
      - alert: AuditIndexBehind
        expr: audit_index_lag_seconds > 600
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: The index of {{ $labels.instance }} is more than ten minutes behind the platform.
          description: Unless the index is filling, the logger audit.index gives the cause and the remedy.

      # The limit is twice audit.index.reconcile-interval. Remove the rule if that setting is 0s.
      # A new index has never been reconciled, so it is given a day.
      - alert: AuditIndexNotReconciled
        expr: audit_index_reconciliation_age_seconds > 14 * 24 * 3600
        for: 1d
        labels: { severity: warning }
        annotations:
          summary: The index of {{ $labels.instance }} has not been compared with the platform for two weeks.
          description: Late events may be missing. The logger audit.index reports each reconciliation's progress.

      - alert: AuditIndexCannotReadPartOfTheLog
        expr: audit_index_unreadable_stretches > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The index of {{ $labels.instance }} cannot read part of the platform's log again.
          description: The logger audit.index names the time range and the cause.

      # In this rule and the last, the second half catches what was counted before the first scrape.
      - alert: AuditLogChangedByPlatform
        expr: >-
          increase(audit_upstream_anomalies_total{kind=~"changed_event|removed_event"}[1h]) > 0
          or (audit_upstream_anomalies_total{kind=~"changed_event|removed_event"} > 0
          unless audit_upstream_anomalies_total offset 1h)
        labels: { severity: critical }
        annotations:
          summary: The platform has altered its log ({{ $labels.kind }}), as {{ $labels.instance }} has found.
          description: The index keeps each first version. The viewer's Findings button lists the events.

      - alert: AuditDestinationBehind
        expr: audit_destination_behind_seconds > 600
        labels: { severity: critical }
        annotations:
          summary: The destination {{ $labels.destination }} has had events waiting for ten minutes.
          description: The events are kept. The query { auditDestinations { name problem } } says what holds them up.

      - alert: AuditDestinationRefusedEvents
        expr: >-
          increase(audit_destination_events_total{outcome="refused"}[1h]) > 0
          or (audit_destination_events_total{outcome="refused"} > 0
          unless audit_destination_events_total offset 1h)
        labels: { severity: critical }
        annotations:
          summary: The destination {{ $labels.destination }} has refused events, which are not sent again.
          description: The logger audit.destinations gives their ids.
