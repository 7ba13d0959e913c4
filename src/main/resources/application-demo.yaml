audit:
  index:
    path: temporary # DemoConfiguration puts a folder in its place, unless it is set to nothing.
    # So that the events which the demo's platform changes and removes get their findings at once.
    recheck-interval: 10s
    recheck-window: 10m
  upstream:
    page-size: 500 # So that the whole log is within a query's limits while the index fills.
