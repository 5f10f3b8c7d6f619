extends: ucsd-6
description: UCSD's host with one DIMM
sourced:
  pm.dimms: 1
