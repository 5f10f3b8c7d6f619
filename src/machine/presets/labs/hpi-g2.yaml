extends: optane-200
description: HPI's Ice Lake with Optane 200, whose DIMM count was not recorded
assumed:
  pm.dimms: 8
fitted:
  pm.link.writeNs: 12.4
