extends: optane-100
description: Optane 100 behind 192 GiB of DRAM as its cache; nothing is durable
validation: Unvalidated, but for its parts, which are those of optane-100. The DRAM cache starts empty.
sourced:
  memoryMode.enabled: true
