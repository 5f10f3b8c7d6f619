extends: ucsd-6
description: UCSD's host where the DIMM count was not recorded
assumed:
  pm.dimms: 6
