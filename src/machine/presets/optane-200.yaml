extends: optane-100
description: Ice Lake, 32 cores, with eight Optane 200 DIMMs and ADR
validation: >-
  Fitted to published measurements from two labs; `pmscope validate` shows the error.
  The sizes of its DIMM's buffers are not known, and are those of Optane 100.
sourced:
  cpu: { reorderWindow: 352, storeBuffer: 72, coherenceNs: 62 }
  caches:
    l1: { size: 48KiB, ways: 12 }
    l2.size: 1280KiB
    l3.size: 48MiB
  flush.clwbEvicts: false
  pm: { dimms: 8, hotLine.readNs: 0 }
  dram.dimms: 8
  remote.latencyNs: 53.5
assumed:
  cpu: { cores: 32, ipc: 2.4, tlb.entries: 2048 }
  caches: { l1.latencyNs: 1.7, l2: { ways: 20, latencyNs: 4.7 }, l3: { ways: 12, latencyNs: 29 } }
  pm.hotLine.windowNs: 0
  dram.link: { readNs: 2.8, writeNs: 3.5 }
fitted:
  cpu: { fillBuffers: 18, ownershipRequests: 13, fencesBypassed: 0, writeCombiningBuffers: 16, lineIssueNs: 2 }
  flush: { latencyNs: 120, turnaroundNs: 30 }
  nonTemporal: { latencyNs: 90, turnaroundNs: 60 }
  pm: { link.writeNs: 15, media: { readNs: 32, writeNs: 85 } }
  dram.readNs: 75
