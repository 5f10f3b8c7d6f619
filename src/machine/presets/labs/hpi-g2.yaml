extends: optane-200
description: HPI's Ice Lake with Optane 200, whose DIMM count was not recorded
assumed:
  pm.dimms: 8
fitted:
  flush.latencyNs: 135
  flush.turnaroundNs: 25
  nonTemporal.turnaroundNs: 65
  pm.link.writeNs: 12
