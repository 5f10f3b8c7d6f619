extends: hpi-g1-6
description: HPI's Cascade Lake with one DIMM
sourced:
  pm.dimms: 1
