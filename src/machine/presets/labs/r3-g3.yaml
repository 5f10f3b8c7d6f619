extends: optane-300
description: range3's host with eight Optane 300 DIMMs
sourced:
  pm.dimms: 8
