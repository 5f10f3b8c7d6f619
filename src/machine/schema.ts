import { z } from 'zod';
import { bytes, nanoseconds, powerOfTwoBytes } from './units.js';

const GIB = 2 ** 30;
const whole = (least: number, most: number): z.ZodNumber => z.number().int().min(least).max(most);
const share = (): z.ZodNumber => z.number().min(0).max(1);
const time = (meaning: string): z.ZodType<number> => nanoseconds().describe(meaning);

const cache = z.strictObject({
  size: bytes(32, GIB).describe('Capacity; per core unless shared'),
  ways: whole(1, 4096).describe('Lines per set'),
  latencyNs: time('Load to use, on a hit at this level'),
  shared: z.boolean().default(false).describe('One cache for all cores of a socket'),
  replacement: z.enum(['lru', 'pseudo-lru', 'random']).default('lru').describe('Which line of a set makes room'),
  inclusion: z
    .enum(['non-inclusive', 'inclusive', 'victim'])
    .default('non-inclusive')
    .describe('An inclusive level takes its victims out of those above; a victim level holds only what they evict'),
  hashed: z.boolean().default(false).describe('Choose the set by a hash of the address, as a sliced cache does'),
});

const cpu = z.strictObject({
  cores: whole(1, 64).describe('Per socket; further threads share the cores of earlier ones'),
  ghz: z.number().min(0.01).max(100).describe('Clock rate'),
  ipc: z.number().min(0.01).max(100).describe('Instructions per cycle, for a trace without chains and branches'),
  width: z
    .number()
    .min(0)
    .max(100)
    .default(0)
    .describe(
      'Instructions per cycle for a trace with chains, while none holds the core up. Set it to 0, or set `ipc` without it, to use `ipc`',
    ),
  mispredictCycles: z
    .number()
    .min(0)
    .max(1000)
    .default(14)
    .describe("From a mispredicted branch's condition until the next instruction starts"),
  wrongPath: whole(0, 512)
    .default(0)
    .describe('Instructions after a mispredicted branch whose independent loads have started on the wrong path'),
  reorderWindow: whole(1, 512).describe('Instructions that can start while a load waits'),
  fenceReach: whole(0, 512).describe('Further instructions that can start while an sfence waits'),
  fenceOverlap: whole(0, 1024)
    .default(0)
    .describe('Instructions of a trace with chains that finish while an sfence waits, and so take no time after it'),
  storeBuffer: whole(1, 1024).describe('Stores and flushes that can wait without stopping the thread'),
  fillBuffers: whole(1, 1024).describe('Load misses in flight'),
  fillTurnaroundNs: time('From the arrival of a line from memory until its buffer is free'),
  evictionNs: time('Further time for which a miss keeps its buffer, per dirty line that it pushes out to memory'),
  ownershipRequests: whole(1, 1024).describe('Store misses (reads for ownership) in flight'),
  fencesBypassed: whole(0, 15).describe('Unfinished fences that a read for ownership can start ahead of'),
  fencesBypassedOnWalk: whole(0, 15)
    .default(15)
    .describe('The same as `fencesBypassed`, for a store that needs a page walk; the smaller counts'),
  writeCombiningBuffers: whole(1, 1024).describe('Lines of non-temporal stores and flushes in flight'),
  lineIssueNs: time('Between two lines that leave the core'),
  sfenceNs: time('An sfence with nothing to wait for'),
  mfenceNs: time('An mfence with nothing to wait for'),
  drainNs: nanoseconds().default(0).describe('Added to an mfence or locked instruction that has writes to wait for'),
  syscallNs: nanoseconds().default(0).describe('A system call, without the work that it asks for'),
  atomicNs: time('A locked instruction on a cached line'),
  coherenceNs: time("A line from another core's cache"),
  tlb: z.strictObject({
    entries: whole(1, 65536).describe('Pages mapped at once'),
    pageBytes: powerOfTwoBytes(4096, GIB).describe('Size of those pages'),
    dramPageBytes: powerOfTwoBytes(4096, GIB, { orZero: true })
      .default(0)
      .meta({ unit: 'bytes' })
      .describe("Size of DRAM's pages; 0 for the same"),
    missNs: time('A page walk'),
    nearEntries: whole(0, 65536).default(0).describe('Pages that the first level maps; 0 for all'),
    nearMissNs: nanoseconds().default(0).describe('Added for a page that only the second level maps'),
    tablePages: whole(0, 2 ** 22)
      .default(0)
      .describe('Pages whose table entries stay in the caches; 0 for all'),
    tableMissNs: nanoseconds()
      .default(0)
      .describe('Added to a page walk once more than `tablePages` are in use, and again beyond four times as many'),
  }),
  prefetch: z.strictObject({
    enabled: z.boolean().describe('The stream prefetcher of the last private cache'),
    after: whole(1, 64).describe('Steps to a neighbouring line that start a stream'),
    distance: whole(1, 256).describe('Lines that it runs ahead'),
    strides: whole(0, 64)
      .default(0)
      .describe('How many misses ahead it fetches for an instruction whose misses are evenly spaced'),
    neighbours: whole(0, 16)
      .default(0)
      .describe('Following lines that a miss brings, where the program tends to use them'),
    buffers: whole(1, 1024).describe('Prefetches in flight'),
    pageBytes: powerOfTwoBytes(4096, GIB).describe('A stream stops at a multiple of this'),
  }),
});

const writeCost = {
  latencyNs: time('From leaving the core until a fence can pass'),
  turnaroundNs: time('From then until its buffer is free, and writes after that fence can start'),
};

const device = z.strictObject({
  dimms: whole(1, 64).describe('Modules, each on its own channel'),
  interleave: powerOfTwoBytes(32, GIB).describe('Consecutive bytes on one module'),
  blockBytes: powerOfTwoBytes(32, 16384).describe('What the media reads and writes at once'),
  readNs: time('Load to use, for a line in the read buffer'),
  writeNs: time("Added to every write's latency, once the core's buffer is free"),
  writeQueueLines: whole(0, 4096).describe("The controller's write queue, per module"),
  link: z.strictObject({
    readNs: time('Channel time per line read'),
    writeNs: time('Channel time per line written'),
    duplex: z.boolean().default(false).describe('Each direction has its own lanes, as in CXL'),
    requestNs: nanoseconds().default(0).describe("Duplex: time that a read's request takes from the writes' direction"),
    replyNs: nanoseconds().default(0).describe("Duplex: time that a write's reply takes from the reads' direction"),
    queueLines: whole(0, 4096).default(64).describe('Duplex: lines that queue in order; beyond them, cores take turns'),
  }),
  media: z.strictObject({
    latencyNs: time('Added to a read that misses the read buffer'),
    readNs: time("A module's time per block read, which sets its bandwidth"),
    writeNs: time("A module's time per block written"),
    followingNs: time('Saved by a read that starts while the block before it is still being read'),
    readsSlowWrites: share().describe("The share of a read's time in which the module cannot write"),
    writesSlowReads: share().describe("The share of a write's time in which the module cannot read"),
    readWaitNs: nanoseconds().default(0).describe('The longest that a read waits for writes beyond `drainBlocks`'),
    runWaitNs: nanoseconds()
      .default(0)
      .describe('Added to `readWaitNs` for each line of the consecutive runs in which the writes arrive'),
  }),
  readBuffer: z.strictObject({
    blocks: whole(0, 65536).describe('Blocks kept after a read'),
  }),
  writeBuffer: z.strictObject({
    blocks: whole(0, 65536).describe('Partly written blocks that the module can combine lines into'),
    replacement: z.enum(['random', 'lru']).describe('Which of them makes room'),
    drainBlocks: z.number().min(0).max(4096).describe('Closed blocks that can wait for the media'),
    crowdLines: z.number().min(0).max(1e6).describe('Lines waiting for the write queue, beyond which blocks get split'),
    crowdLoss: share().describe('With far more waiting, the chance per line that its block is written early'),
  }),
  translation: z.strictObject({
    entries: whole(0, 2 ** 22).describe('Pages whose place on the media is cached (for DRAM: open rows)'),
    pageBytes: powerOfTwoBytes(256, GIB).describe('Size of those pages'),
    missNs: time('Added to a read of any other page'),
  }),
  hotLine: z.strictObject({
    windowNs: time('A line is hot from its second write until this long after the first; 0 turns all three off'),
    readNs: time('From a write until the line can be read; a store of the whole line waits only if it is hot'),
    writeNs: time('From a write of a hot line until it can be written again'),
  }),
  wear: z.strictObject({
    endurance: z.number().min(0).describe('Writes that a block survives; 0 for no limit'),
    capacity: bytes(0, 2 ** 50).describe('Bytes per module, over which ideal levelling spreads the writes'),
    levelEvery: whole(0, 2 ** 31 - 1).describe('Writes to a block after which it is moved; 0 for never'),
    levelNs: time('The stall while it is moved'),
  }),
});

const cachingMode = z.enum(['write-back', 'write-through', 'write-combining', 'uncacheable', 'adaptive']);

const MODULE_PLACES = 'The modules are on the first socket, on each in turn, or always near the thread that uses them';

const placement = z.strictObject({
  sites: z
    .record(z.string().min(1), z.enum(['dram', 'pm']))
    .default({})
    .describe('Where the objects from a line or function go, as `--place` sets it; the last match counts'),
  policy: z
    .enum(['none', 'first-touch', 'interleave'])
    .default('none')
    .describe('How the operating system gives DRAM to the other pages of PM'),
  dramCapacity: bytes(0, 2 ** 50)
    .default(2 ** 50)
    .meta({ unit: 'bytes' })
    .describe('Once this much has moved to DRAM, the policy leaves new pages in PM'),
  dramWeight: whole(0, 255).default(1).describe('Interleave: pages in DRAM for every `pmWeight` in PM'),
  pmWeight: whole(0, 255).default(1).describe('Interleave: pages in PM for every `dramWeight` in DRAM'),
  pageBytes: powerOfTwoBytes(4096, GIB).default(4096).meta({ unit: 'bytes' }).describe('What a policy places at once'),
});

export const machineSchema = z.strictObject({
  description: z.string().describe('What the machine is'),
  validation: z.string().describe('How far its figures have been checked against hardware'),
  timing: z.enum(['overlapped', 'fixed']).describe('Fixed: a miss stops the thread for one latency, with no queues'),
  lineBytes: powerOfTwoBytes(32, 256).describe('Cache line size'),
  cpu,
  caches: z.record(z.string().regex(/^[a-z]/i), cache).describe('The levels by name, nearest first'),
  flush: z.strictObject({
    as: z.enum(['recorded', 'clflush', 'clflushopt', 'clwb']).describe('Replay every flush as this instruction'),
    refetchNs: time('The least time from the end of a flush until the line that it dropped can be back'),
    clwbEvicts: z.boolean().describe('Whether clwb drops the line, as clflushopt does'),
    clflushWaits: z
      .boolean()
      .default(true)
      .describe('Whether later writes wait for a clflush; if not, it is a clflushopt'),
    holdsLine: z.boolean().default(false).describe('Whether a store or flush waits for an earlier flush of its line'),
    issueNs: nanoseconds().default(0).describe('Added to `cpu.lineIssueNs` after a flush'),
    evictNs: nanoseconds().default(0).describe('Added to the latency of a flush that drops its line'),
    ...writeCost,
  }),
  nonTemporal: z.strictObject(writeCost),
  persistence: z.strictObject({
    domain: z.enum(['none', 'adr', 'eadr']).describe('What survives: the media, the write queues too, or caches too'),
    flushes: z.enum(['keep', 'drop']).describe('Drop them to see a program that knows it has eADR'),
    pcommit: z.enum(['recorded', 'every-fence']).describe('Without ADR: where the program commits to the media'),
    model: z
      .enum(['x86', 'strict', 'buffered-strict', 'epoch', 'buffered-epoch', 'speculative', 'strand'])
      .describe('Under all but x86 the hardware persists stores itself, and a fence is a persist barrier'),
    epochsInFlight: whole(1, 1024).describe('Epochs, or under buffered-strict stores, that a thread can run ahead of'),
    epochLines: whole(1, 8192).describe('Lines after which an epoch is split'),
    atomicBytes: powerOfTwoBytes(1, 256).describe('The widest store that cannot tear'),
    pageBytes: powerOfTwoBytes(4096, 2 ** 21).describe('The unit of msync and of page faults'),
    msyncNs: time('The system call'),
    msyncPageNs: time('Per dirty page, besides its flushes: protecting it, and the fault on its next store'),
    msyncFlushes: z.boolean().default(true).describe('Whether it flushes dirty pages, as it does not in shared memory'),
    deepFlushNs: time('A deep flush, besides draining the modules'),
    pcommitNs: time('A pcommit, besides draining the modules'),
  }),
  faults: z
    .strictObject({
      enabled: z.boolean().default(false).describe('A page faults on its first access; if not, all is prefaulted'),
      newPageNs: nanoseconds()
        .default(0)
        .describe('If above 0, a new page takes this long and is zeroed in the caches, as in shared memory'),
      trapNs: nanoseconds().default(1000).describe('A fault, besides zeroing a new page'),
    })
    .prefault({}),
  caching: z.strictObject({
    mode: cachingMode.describe('How PM is cached'),
    regions: z.record(z.string(), cachingMode).default({}).describe("The mode by a region's name or file name"),
    pageBytes: powerOfTwoBytes(4096, GIB).describe('Adaptive: the unit that gets a mode'),
    sampleNs: nanoseconds(1e12).describe('Adaptive: how long writes are counted'),
    restNs: nanoseconds(1e12).describe('Adaptive: how long until the next sampling phase'),
  }),
  pm: device,
  dram: device,
  sharedChannel: z.strictObject({
    readNs: time('DRAM channel time that a line read from PM takes'),
    writeNs: time('DRAM channel time that a line written to PM takes'),
  }),
  memoryMode: z.strictObject({
    enabled: z.boolean().describe('DRAM is a direct-mapped cache of PM, and nothing is durable'),
    size: bytes(4096, 2 ** 50).describe('That cache'),
    lookupNs: time('Added to each read for the tag check'),
  }),
  placement: placement.prefault({}),
  hyperThreads: z
    .strictObject({
      enabled: z
        .boolean()
        .default(false)
        .describe('Threads on one core share its pipeline and buffers, not only its caches'),
      speedup: z
        .number()
        .min(1)
        .max(2)
        .default(1.25)
        .describe('Instructions that two busy threads run for one of a lone thread'),
    })
    .prefault({}),
  sockets: z
    .strictObject({
      count: whole(1, 8).default(1).describe('Sockets, each with `cpu.cores` cores and its own shared caches'),
      threads: z
        .enum(['fill', 'spread'])
        .default('fill')
        .describe('Threads fill one socket first, or go to each in turn'),
      pm: z.enum(['first', 'spread', 'local']).default('first').describe(MODULE_PLACES),
      dram: z.enum(['first', 'spread', 'local']).default('local').describe('The same for DRAM'),
    })
    .prefault({}),
  remote: z.strictObject({
    enabled: z.boolean().describe('All memory is on another socket than the thread that uses it'),
    latencyNs: time("Added to a read from another socket's memory or caches"),
    writeTrips: z
      .number()
      .min(1)
      .max(16)
      .default(1)
      .describe("How many times that latency is added to a write or a store's miss"),
    lineNs: time('Time per line on the link between the sockets, in each direction'),
  }),
  log: z.strictObject({
    size: bytes(0, 2 ** 40).describe('The on-chip non-volatile region; with 0, log regions are ordinary PM'),
    readNs: time('A load from it'),
    writeNs: time('A line stored to it'),
  }),
});

export type MachineSettings = z.output<typeof machineSchema>;
export type CachingMode = z.output<typeof cachingMode>;

/** Every setting, validated and in plain numbers. */
export interface Machine extends MachineSettings {
  /** The preset or file, followed by any overrides in brackets. */
  name: string;
}
