extends: optane-100
description: HPI's Cascade Lake with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  pm.media.writeNs: 84.8
  cpu.ownershipRequests: 5
  cpu.tlb.missNs: 65.9
  flush.latencyNs: 75.4
  flush.turnaroundNs: 61
  nonTemporal.turnaroundNs: 85.1
