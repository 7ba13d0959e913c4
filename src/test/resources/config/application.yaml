logging:
  level:
    root: warn
    audit.anomalies: error # The tests provoke them all the time.
