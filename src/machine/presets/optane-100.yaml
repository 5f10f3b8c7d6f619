description: Cascade Lake, 24 cores, with six Optane 100 DIMMs and ADR
validation: >-
  Fitted to published measurements from three labs; `pmscope validate` shows the error.
  Timed clflush, msync and deep flush have no measurements and are unvalidated.
sourced:
  lineBytes: 64
  cpu:
    cores: 24
    reorderWindow: 224
    storeBuffer: 56
    writeCombiningBuffers: 12
    coherenceNs: 49
  caches:
    l1: { size: 32KiB, ways: 8, latencyNs: 1.3 }
    l2: { size: 1MiB, ways: 16, latencyNs: 4 }
    l3: { size: 33MiB, ways: 11, latencyNs: 25, shared: true, inclusion: victim, hashed: true }
  flush.clwbEvicts: true
  persistence: { domain: adr, model: x86, atomicBytes: 8 }
  pm:
    dimms: 6
    interleave: 4KiB
    blockBytes: 256
    writeQueueLines: 8
    readBuffer.blocks: 64
    writeBuffer.blocks: 64
    translation: { entries: 4096, pageBytes: 4KiB }
    wear: { capacity: 256GiB, levelEvery: 16000, levelNs: 52us }
  dram: { dimms: 6, blockBytes: 64, link: { readNs: 3.37, writeNs: 4.15 } }
  remote.latencyNs: 59.6
assumed:
  timing: overlapped
  cpu:
    ghz: 3
    ipc: 2
    sfenceNs: 2
    mfenceNs: 11
    atomicNs: 6
    tlb: { entries: 1536, pageBytes: 2MiB }
    prefetch: { enabled: true, after: 2, pageBytes: 4KiB }
  flush.as: recorded
  persistence:
    flushes: keep
    pcommit: recorded
    epochsInFlight: 8
    epochLines: 512
    pageBytes: 4KiB
    msyncNs: 1us
    msyncPageNs: 1.5us
    deepFlushNs: 3us
    pcommitNs: 100
  caching: { mode: write-back, pageBytes: 4KiB, sampleNs: 1ms, restNs: 3ms }
  pm:
    writeBuffer.replacement: random
    hotLine: { windowNs: 1.5us, readNs: 700 }
    wear.endurance: 1e7
  dram:
    interleave: 256
    writeNs: 0
    writeQueueLines: 64
    media: { latencyNs: 0, readNs: 0, writeNs: 0, followingNs: 0, readsSlowWrites: 0, writesSlowReads: 0 }
    readBuffer: { blocks: 0 }
    writeBuffer: { blocks: 0, replacement: lru, drainBlocks: 0, crowdLines: 0, crowdLoss: 0 }
    translation: { entries: 16, pageBytes: 8KiB }
    hotLine: { windowNs: 0, readNs: 0, writeNs: 0 }
    wear: { endurance: 0, capacity: 32GiB, levelEvery: 0, levelNs: 0 }
  sharedChannel: { readNs: 6, writeNs: 12 }
  memoryMode: { enabled: false, size: 192GiB, lookupNs: 9 }
  remote: { enabled: false, lineNs: 1.9 }
  log: { size: 0, readNs: 10, writeNs: 10 }
fitted:
  cpu:
    fenceReach: 200
    fillBuffers: 12
    ownershipRequests: 6
    fencesBypassed: 1
    lineIssueNs: 3.4
    tlb.missNs: 45
    prefetch: { distance: 16, buffers: 12 }
  flush: { latencyNs: 58, turnaroundNs: 55 }
  nonTemporal: { latencyNs: 86, turnaroundNs: 85 }
  pm:
    readNs: 130
    writeNs: 4
    link: { readNs: 8, writeNs: 12 }
    media: { latencyNs: 175, readNs: 37, writeNs: 106, readsSlowWrites: 0.6, writesSlowReads: 0.5 }
    media.followingNs: 60
    writeBuffer: { drainBlocks: 4, crowdLines: 52, crowdLoss: 0.17 }
    translation.missNs: 65
    hotLine.writeNs: 267
  dram: { readNs: 80, translation.missNs: 18 }
