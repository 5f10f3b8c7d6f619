extends: optane-200
description: AMD Turin with one DRAM card on eight lanes of CXL, taken to be persistent; `pm.dimms` counts the cards
validation: >-
  Reads, stores and both together are fitted to one lab's notes on volatile Micron CZ120 cards.
  Nobody has measured a flush or a fence on a persistent card; each is assumed to cost a read's round trip.
sourced:
  # An idle chase in this host's DRAM takes 182 ns.
  dram.readNs: 170
assumed:
  # As `pmscope probe` measures them on a core of this generation.
  cpu.width: 6.75
  cpu.mispredictCycles: 22
  cpu: { ghz: 3.7, ipc: 4, reorderWindow: 448, storeBuffer: 104, prefetch: { distance: 256, pageBytes: 2MiB } }
  caches: { l2: { size: 1MiB, ways: 16 }, l3: { size: 32MiB, ways: 16 } }
  flush: { latencyNs: 50, turnaroundNs: 0 }
  nonTemporal: { latencyNs: 50, turnaroundNs: 0 }
  dram: { dimms: 12, writeNs: 130, link: { readNs: 1.6, writeNs: 2 } }
  pm: dram
  pm.dimms: 1
  pm.writeNs: 230
  # A reply is half of one 16-byte slot, at 30 GB/s.
  pm.link: { duplex: true, replyNs: 0.27 }
  pm.wear.capacity: 128GiB
  sharedChannel: { readNs: 0, writeNs: 0 }
fitted:
  cpu.prefetch.buffers: 96
  pm.readNs: 270
  pm.link.readNs: 2.53
  pm.link.writeNs: 2.76
  pm.link.requestNs: 0.8
  pm.link.queueLines: 50
