import type { StringTable } from '../trace/trace.js';
import { stallsOf, totalNs } from './causes.js';
import { Slot } from './codes.js';
import type { EngineOutput } from './engine-host.js';
import type { OperationResult, RunDetail } from './run.js';

/** Calls of one operation that took nearly the same time. */
interface Bucket {
  calls: number;
  totalNs: number;
  maxNs: number;
}

function summariseOperation(name: string, account: Float64Array, buckets: Bucket[]): OperationResult {
  const calls = buckets.reduce((sum, bucket) => sum + bucket.calls, 0);
  const percentile = (share: number): number => {
    let rank = Math.ceil(share * calls);
    const found = buckets.find((bucket) => {
      rank -= bucket.calls;
      return rank <= 0;
    }) as Bucket;
    return Math.min(found.totalNs / found.calls, found.maxNs);
  };
  const stallNs = stallsOf(account);
  return {
    name,
    calls,
    meanNs: totalNs(stallNs) / calls,
    p50Ns: percentile(0.5),
    p90Ns: percentile(0.9),
    p99Ns: percentile(0.99),
    p999Ns: percentile(0.999),
    maxNs: buckets[buckets.length - 1].maxNs,
    stallNs,
    media: { readBytes: account[Slot.MediaRead], writeBytes: account[Slot.MediaWrite] },
  };
}

/** Each operation's figures and histogram, in the order of their labels. Only one's buckets are objects at a time. */
export function operationResults(
  { latencies: columns, accountAt }: EngineOutput,
  labels: StringTable,
): { operations: OperationResult[]; latencies: RunDetail['latencies'] } {
  const { label, account, calls, totalNs: totals, maxNs } = columns;
  const order = Uint32Array.from(label.keys()).sort((a, b) => label[a] - label[b] || maxNs[a] - maxNs[b]);
  const [operations, latencies]: [OperationResult[], RunDetail['latencies']] = [[], []];
  let buckets: Bucket[] = [];
  for (const [place, at] of order.entries()) {
    buckets.push({ calls: calls[at], totalNs: totals[at], maxNs: maxNs[at] });
    if (label[order[place + 1]] === label[at]) continue;
    const name = labels.get(label[at]);
    operations.push(summariseOperation(name, accountAt(account[at]), buckets));
    latencies.push({ name, buckets: buckets.map((bucket) => [bucket.totalNs / bucket.calls, bucket.calls]) });
    buckets = [];
  }
  return { operations, latencies };
}
