# Limits for the bundled trace. Lower one to see which source lines are named.
#   pmscope budget examples/budget.yaml traces/demo.arrow
machine: optane-100
baseline: ../traces/demo.arrow # in CI, a recording of the main branch
limits:
  - operation: ledger_transfer
    flushes: 5
    fences: 8
    p99: 5us
  - operation: ledger_deposit
    worst: true
    flushes: 1
  - operation: "*"
    mean: baseline + 5%
  - clflush: 0
