extends: optane-100
description: HPI's Cascade Lake with six Optane 100 DIMMs
sourced:
  pm.dimms: 6
fitted:
  flush.latencyNs: 100
  flush.turnaroundNs: 25
  nonTemporal.turnaroundNs: 87
  pm.media.writeNs: 88
  cpu.ownershipRequests: 8
  cpu.tlb.missNs: 50
