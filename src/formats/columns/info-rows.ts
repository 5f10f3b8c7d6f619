import { INFO_KEY } from '../../trace/arrow/layout.js';
import type { Feature, TraceInfo } from '../../trace/trace.js';
import { expected } from '../bad-record.js';

// A CSV trace has no metadata, so rows of the kind `info` carry it, each with KEY=VALUE as its label.

export const INFO_KIND = 'info';

export const LOST_INFO = `this looks like a pmscope trace without its ${INFO_KEY} metadata, so it counts as a CPU's, with everything recorded`;

const FEATURES: Record<Feature, true> = {
  loads: true,
  sizes: true,
  values: true,
  ntstores: true,
  atomics: true,
  flushes: true,
  'flush-kinds': true,
  fences: true,
  threads: true,
  'initial-contents': true,
};

export function isFeature(name: unknown): name is Feature {
  return typeof name === 'string' && Object.hasOwn(FEATURES, name);
}

/** What must be known before the first event. */
export function openingInfo({ level, unmapped, chains }: TraceInfo): string[] {
  return [
    ...(level === 'memory' ? ['level=memory'] : []),
    ...(unmapped === 'dram' ? ['unmapped=dram'] : []),
    ...(chains ? ['chains=recorded'] : []),
  ];
}

/** What is known after the last. */
export function closingInfo({ unrecorded, cut, notes }: TraceInfo): string[] {
  return [
    ...(unrecorded.length > 0 ? [`unrecorded=${unrecorded.join(' ')}`] : []),
    ...(cut ? [`cut=${cut}`] : []),
    ...notes.map((note) => `note=${note}`),
  ];
}

export function applyInfo(info: TraceInfo, label: string, isBeforeEvents: boolean): void {
  const [, given = '', text = ''] = /^(\w+) *= *(.*)$/s.exec(label) ?? [];
  const [key, value] = [given.toLowerCase(), text.toLowerCase()];
  const features = value.split(/\s+/);
  if (key === 'cut') info.cut = text;
  else if (key === 'note') info.notes = [...new Set([...info.notes, text])];
  else if (key === 'unrecorded' && features.every(isFeature)) {
    info.unrecorded = [...new Set([...info.unrecorded, ...features])];
  } else if (key === 'level' && isBeforeEvents && (value === 'cpu' || value === 'memory')) info.level = value;
  else if (key === 'unmapped' && isBeforeEvents && (value === 'pm' || value === 'dram')) info.unmapped = value;
  else if (key === 'chains' && isBeforeEvents && value === 'recorded') info.chains = true;
  else
    throw expected(
      'unrecorded=FEATURES, cut=WHY, note=TEXT or, above the first event, level=, unmapped= or chains=',
      label,
    );
}
