import type { Step, Tx } from '../transaction.js';
import { byKey, type MapEntry, type TxMap } from './map.js';

/** Two structures side by side: even keys are in the first, and odd keys in the second. */
export function mix(even: TxMap, odd: TxMap): TxMap {
  const holder = (key: number): TxMap => (key % 2 ? odd : even);
  const scans = [even, odd].flatMap((map) => map.scan?.bind(map) ?? []);
  function* scan(tx: Tx, from: number, count: number): Step<MapEntry[]> {
    const entries: MapEntry[] = [];
    for (const scanOne of scans) entries.push(...(yield* scanOne(tx, from, count)));
    return entries.sort(byKey).slice(0, count);
  }
  return {
    get: (tx, key) => holder(key).get(tx, key),
    put: (tx, key, value) => holder(key).put(tx, key, value),
    remove: (tx, key) => holder(key).remove(tx, key),
    audit: (peek) => [...even.audit(peek), ...odd.audit(peek)].sort(byKey),
    ...(scans.length === 2 && { scan }),
  };
}
