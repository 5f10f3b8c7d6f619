import type { MachineSettings } from './schema.js';

const MOST_LEVELS = 4;
const MOST_CORES = 64;
const MOST_CACHE_BYTES = 2 ** 32;

function cacheProblem({ caches, lineBytes, cpu, sockets }: MachineSettings): string | undefined {
  const levels = Object.entries(caches);
  if (levels.length < 1 || levels.length > MOST_LEVELS) return `caches must have 1 to ${MOST_LEVELS} levels`;
  for (const [index, [name, { size, ways, shared, inclusion, replacement }]] of levels.entries()) {
    const path = `caches.${name}`;
    if (size % (ways * lineBytes) !== 0) {
      return `${path}.size (${size}) must be a multiple of its ${ways} ways of ${lineBytes}-byte lines`;
    }
    if (index === 0 && inclusion === 'victim') return `${path} is the nearest level, so it cannot be a victim cache`;
    if (!shared && levels[index - 1]?.[1].shared) return `${path} is private, so it cannot come after a shared level`;
    if (replacement === 'pseudo-lru' && ways > 64) return `${path} can have at most 64 ways under pseudo-lru`;
  }
  const total = levels.reduce((sum, [, { size, shared }]) => sum + size * (shared ? 1 : cpu.cores), 0);
  return total * sockets.count > MOST_CACHE_BYTES
    ? 'the caches of all cores together can hold at most 4GiB'
    : undefined;
}

function deviceProblem(machine: MachineSettings, name: 'pm' | 'dram'): string | undefined {
  const { blockBytes, interleave, writeBuffer } = machine[name];
  const { lineBytes } = machine;
  if (blockBytes > 64 * lineBytes) return `${name}.blockBytes can be at most 64 lines`;
  if (interleave < blockBytes) return `${name}.interleave cannot be smaller than ${name}.blockBytes`;
  if (machine.timing === 'fixed' && (blockBytes > lineBytes || writeBuffer.blocks > 0)) {
    return `fixed timing models no buffers in ${name}: give it one-line blocks and no write buffer, or use overlapped timing`;
  }
  return undefined;
}

/** Why a machine whose settings are each valid cannot exist, if so. */
export function inconsistency(machine: MachineSettings): string | undefined {
  if (machine.persistence.atomicBytes > machine.lineBytes) return 'persistence.atomicBytes cannot exceed lineBytes';
  if (machine.sockets.count * machine.cpu.cores > MOST_CORES) {
    return `sockets.count times cpu.cores can be at most ${MOST_CORES}`;
  }
  if (machine.placement.dramWeight + machine.placement.pmWeight === 0) {
    return 'placement.dramWeight and placement.pmWeight cannot both be 0';
  }
  return cacheProblem(machine) ?? deviceProblem(machine, 'pm') ?? deviceProblem(machine, 'dram');
}
