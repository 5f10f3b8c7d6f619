import type { MemoryType } from '../../trace/regions.js';
import { type Heap, roundUp, type Setup } from '../kit/index.js';
import { Allocator } from './heap/allocator.js';
import type { HeapImage } from './heap/image.js';
import { CommitHistory } from './history.js';
import type { TxOptions } from './options.js';

const PAGE = 4096;

/** What a system is built on. */
export class Platform {
  readonly options: TxOptions;
  readonly allocator: Allocator;
  readonly history: CommitHistory;
  /** Untraced. */
  readonly memory: Heap;

  constructor(
    private readonly setup: Setup<TxOptions>,
    readonly image: HeapImage,
  ) {
    this.options = setup.params;
    this.memory = setup.t.heap;
    this.allocator = new Allocator(image, roundUp(image.bytes, PAGE) + roundUp(this.options.spare, PAGE));
    this.history = new CommitHistory(this.options.history);
  }

  region(memory: MemoryType, name: string, bytes: number): number {
    return this.setup[memory](name, bytes).base;
  }

  /** A region that starts with the initial objects. */
  heap(memory: MemoryType, name: string): number {
    const base = this.region(memory, name, this.allocator.capacity);
    this.memory.write(base, this.image.encoded());
    return base;
  }

  /** An area for each client. They are 6n + 1 pages apart, so that they start on different modules. */
  perThread(memory: MemoryType, name: string, bytes: number): number[] {
    const stride = roundUp(bytes - PAGE, 6 * PAGE) + PAGE;
    const base = this.region(memory, name, stride * this.options.threads);
    return Array.from({ length: this.options.threads }, (_, index) => base + index * stride);
  }

  logMemory(usual: MemoryType): MemoryType {
    return ({ default: usual, pm: 'pm', dram: 'dram', 'on-chip': 'log' } as const)[this.options.log];
  }

  logBytes(usual: number): number {
    return this.options.logSize || usual;
  }
}
