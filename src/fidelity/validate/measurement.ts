export const MOST_THREADS = 512;

/** One row of a measurement table. docs/calibrating.md describes the columns. */
export interface Measurement {
  id: string;
  machine: string;
  /** A and B are scored; C is not. */
  grade: string;
  experiment: string;
  memory: 'pm' | 'dram';
  op: string;
  pattern: 'seq' | 'rand' | 'same' | 'chase' | undefined;
  accessBytes: number;
  threads: number;
  workingSetBytes: number | undefined;
  fence: 'sfence' | 'mfence' | undefined;
  extra: Record<string, string | undefined>;
  metric: string;
  value: number | undefined;
  unit: string;
  source: string;
}

export function isScored({ grade, value }: Measurement): boolean {
  return value !== undefined && grade !== 'C';
}
