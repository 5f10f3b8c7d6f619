extends: dram
description: Three plain LRU caches with fixed latencies, for counting misses quickly
validation: Its misses and write-backs equal those of an independent C simulator exactly. Its times are only a rough guide.
assumed:
  timing: fixed
  cpu.prefetch.enabled: false
  caches.l3: { size: 32MiB, ways: 16, inclusion: non-inclusive, hashed: false }
  flush.clwbEvicts: false
