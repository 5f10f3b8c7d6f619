extends: optane-200
description: range3's Ice Lake with eight Optane 200 DIMMs
sourced:
  pm.dimms: 8
fitted:
  flush.latencyNs: 100
  flush.turnaroundNs: 20
  nonTemporal.latencyNs: 80
  nonTemporal.turnaroundNs: 12
  cpu.tlb.missNs: 90
