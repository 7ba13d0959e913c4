logging:
  level:
    root: warn
    audit.anomalies: error # The tests provoke them all the time.
    mockwebserver3: error # Its warnings would land in the output that a test has captured.
