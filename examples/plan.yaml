# Undo logging against redo logging, with one DIMM or six and with each flush instruction: 32 points.
#   pmscope sweep examples/plan.yaml
#   pmscope query "SELECT trace, machine, time_ns FROM runs ORDER BY time_ns"
workloads:
  - name: tx
    params:
      system: [undo, redo]
      threads: [1, 4]
      updates: 100
      ops: 500
machines: [optane-100, optane-200]
settings:
  pm.dimms: [1, 6]
  flush.as: [clflush, clwb]
slurm:
  tasks: 4
  time: 10 # minutes
  memory: 2G
