import type { TraceDigest } from '../report/model.js';
import { perCall } from '../report/view/focus.js';
import type { Table } from './print.js';

export function operationsTable(trace: TraceDigest): Table {
  const families = ['flushes', 'fences'] as const;
  return {
    title: `${trace.name}: means per call, with times in ns`,
    columns: ['operation', 'calls', ...families, ...trace.runs.map(({ machine }) => machine)],
    rows: trace.operations.map(({ name, calls }, index) => [
      name,
      calls,
      ...families.map((family) => perCall(trace, index, family)),
      ...trace.runs.map(({ operations }) => operations[index]?.meanNs),
    ]),
  };
}
