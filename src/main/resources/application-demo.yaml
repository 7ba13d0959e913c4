audit:
  index:
    path: temporary # DemoConfiguration puts a folder in its place, unless it is set to nothing.
  upstream:
    page-size: 500 # So that the whole log is within a query's limits while the index fills.
