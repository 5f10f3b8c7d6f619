extends: optane-200
description: One battery-backed DRAM expander on a CXL link of eight lanes
validation: >-
  Unvalidated. Its read latency, 2.5 times local DRAM's, is within the published 1.8 to 3.3;
  no measurement of CXL writes was at hand.
assumed:
  pm: dram
  pm.dimms: 1
  pm.readNs: 205
  pm.writeNs: 130
  pm.link: { readNs: 2.6, writeNs: 3.2 }
  pm.wear.capacity: 128GiB
  sharedChannel: { readNs: 0, writeNs: 0 }
