extends: dram
description: Phase-change memory on the memory bus, with slow writes and no buffers on the module
validation: Unvalidated. No such module was sold; reads take about twice DRAM's time, and a line takes 500 ns to write.
assumed:
  pm:
    dimms: 4
    writeQueueLines: 32
    # Eight banks a module share the 80 ns of a read and the 500 ns of a write.
    media: { latencyNs: 80, readNs: 10, writeNs: 62.5, readsSlowWrites: 1, writesSlowReads: 1 }
    wear: { endurance: 1e8, capacity: 64GiB }
