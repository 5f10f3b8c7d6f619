extends: optane-200
description: A later Xeon with eight Optane 300 DIMMs
validation: >-
  Fitted to one lab's single-threaded copies; `pmscope validate` shows the error.
  Its CPU, caches, reads and bandwidth were not measured, and are those of optane-200.
fitted:
  cpu.writeCombiningBuffers: 40
  flush: { latencyNs: 230, turnaroundNs: 30 }
  nonTemporal: { latencyNs: 180, turnaroundNs: 55 }
  pm: { readNs: 230, link.writeNs: 4, writeBuffer.drainBlocks: 16 }
