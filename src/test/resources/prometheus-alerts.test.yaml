# AlertRulesIT gives this file to `promtool test rules`. Each case lists every alert that fires.
rule_files: [../../../deploy/prometheus-alerts.yaml]
evaluation_interval: 5m

tests:
  - name: A healthy gateway raises nothing, even if an event is a week late or a sync fails once
    interval: 5m
    input_series:
      - { series: audit_index_events, values: 100+1x400 }
      - { series: audit_index_lag_seconds, values: 130x10 700 130x400 }
      - { series: audit_index_reconciliation_age_seconds, values: 1800000000x100 0+300x300 }
      - { series: audit_index_unreadable_stretches, values: 0x5 1x5 0x400 }
      - { series: 'audit_upstream_anomalies_total{kind="late_event"}', values: 0+1x400 }
      - { series: 'audit_upstream_anomalies_total{kind="changed_event"}', values: 0x400 }
      - { series: audit_destination_lag_seconds, values: 604800x400 }
      - { series: audit_destination_behind_seconds, values: 1x400 }
      - { series: 'audit_destination_events_total{outcome="delivered"}', values: 0+9x400 }
      - { series: 'audit_destination_events_total{outcome="refused"}', values: 0x400 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[30h])', eval_time: 30h, exp_samples: [] }

  - name: A gateway that is down
    interval: 5m
    input_series:
      - { series: audit_index_events, values: 100 100 stale }
    promql_expr_test:
      - { expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})', eval_time: 15m, exp_samples: [] }
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="AuditGatewayAbsent"}', value: 1 }]

  - name: An index in trouble
    interval: 5m
    input_series:
      - { series: audit_index_events, values: 100x400 }
      - { series: audit_index_lag_seconds, values: 130+300x400 }
      - { series: audit_index_reconciliation_age_seconds, values: 1209601+300x400 }
      - { series: audit_index_unreadable_stretches, values: 1x400 }
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="AuditIndexBehind"}', value: 1 }]
      - expr: *firing
        eval_time: 1d
        exp_samples:
          - { labels: '{alertname="AuditIndexBehind"}', value: 1 }
          - { labels: '{alertname="AuditIndexCannotReadPartOfTheLog"}', value: 1 }
          - { labels: '{alertname="AuditIndexNotReconciled"}', value: 1 }

  - name: Counters fire for an hour, even if they rose before the first scrape
    interval: 5m
    input_series:
      - { series: audit_index_events, values: 100x400 }
      - { series: 'audit_upstream_anomalies_total{kind="changed_event"}', values: 1x400 }
      - { series: 'audit_upstream_anomalies_total{kind="removed_event"}', values: 0x23 1x400 }
      - { series: 'audit_destination_events_total{destination="a",outcome="refused"}', values: 1x400 }
      - { series: 'audit_destination_events_total{destination="b",outcome="refused"}', values: 0x23 1x400 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: &both
          - { labels: '{alertname="AuditDestinationRefusedEvents"}', value: 1 }
          - { labels: '{alertname="AuditLogChangedByPlatform"}', value: 1 }
      - { expr: *firing, eval_time: 90m, exp_samples: [] }
      - { expr: *firing, eval_time: 150m, exp_samples: *both }
      - { expr: *firing, eval_time: 4h, exp_samples: [] }

  - name: A stuck destination is named
    interval: 5m
    input_series:
      - { series: 'audit_destination_behind_seconds{destination="soc"}', values: 0+300x10 }
    alert_rule_test:
      - { alertname: AuditDestinationBehind, eval_time: 10m, exp_alerts: [] }
      - alertname: AuditDestinationBehind
        eval_time: 15m
        exp_alerts:
          - exp_labels: { destination: soc, severity: critical }
            exp_annotations:
              summary: The destination soc has had events waiting for ten minutes.
              description: The events are kept. The query { auditDestinations { name problem } } says what holds them up.
