extends: optane-200
description: range3's Ice Lake with eight Optane 200 DIMMs
sourced:
  pm.dimms: 8
fitted:
  cpu.tlb.missNs: 80.8
  flush.latencyNs: 105
  flush.turnaroundNs: 7.83
  nonTemporal.latencyNs: 79.2
  nonTemporal.turnaroundNs: 10
