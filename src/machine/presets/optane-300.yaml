extends: optane-200
description: A later Xeon with eight Optane 300 DIMMs
validation: >-
  Fitted to one lab's single-threaded copies; `pmscope validate` shows the error.
  Its CPU, caches, reads and bandwidth were not measured, and are those of optane-200.
fitted:
  cpu.writeCombiningBuffers: 64
  flush.latencyNs: 229
  flush.turnaroundNs: 20.5
  nonTemporal.latencyNs: 178
  nonTemporal.turnaroundNs: 56.2
  pm.readNs: 223
  pm.link.writeNs: 3.28
  pm.writeBuffer.drainBlocks: 22.6
