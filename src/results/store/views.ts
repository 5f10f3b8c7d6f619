import { COUNT_METRICS } from '../metrics.js';

// The views are what users query, so their names and columns are kept in every later version. They read the JSON
// that a run is stored as, with functions that SQLite tools have had for years.

type Columns = Record<string, string>;

function fields(json: string, columns: Columns): string {
  return Object.entries(columns)
    .map(([column, path]) => `json_extract(${json}, '$.${path}') AS ${column}`)
    .join(', ');
}

function counts(json: string, section: string, prefix = ''): string {
  const columns = Object.entries(COUNT_METRICS).map(([column, field]) => [prefix + column, section + field]);
  return fields(json, Object.fromEntries(columns));
}

const MEDIA: Columns = { media_read_bytes: 'media.readBytes', media_write_bytes: 'media.writeBytes' };

/** Every view of runs starts with the same three columns. `item` is each element of the JSON in `each`. */
function ofRuns(columns: string, each?: string, rest = ''): string {
  return `SELECT run.id AS run, run.trace_name AS trace, machine.name AS machine, ${columns}
    FROM stored_runs AS run
    JOIN stored_results AS result ON result.id = run.result_id
    JOIN stored_traces AS trace ON trace.id = result.trace_id
    JOIN stored_machines AS machine ON machine.id = run.machine_id
    ${each ? `JOIN json_each(${each}) AS item` : ''} ${rest}`;
}

function ofTraces(columns: string, each?: string, rest = ''): string {
  return `SELECT trace.name AS trace, trace.hash AS trace_hash, ${columns} FROM stored_traces AS trace
    ${each ? `JOIN json_each(trace.counts, '$.${each}') AS item` : ''} ${rest}`;
}

const COUNTED_OPERATIONS = 'JOIN stored_operation_counts AS item ON item.trace_id = trace.id';
const TIMED_OPERATIONS = 'JOIN stored_operation_results AS item ON item.result_id = result.id';
const WHOLE_RESULT = `json_set(result.result, '$.operations', json((SELECT json_group_array(json(value))
  FROM (SELECT value FROM stored_operation_results WHERE result_id = result.id ORDER BY id))))`;
const OPERATION = fields('item.value', { operation: 'name', calls: 'calls' });

export const VIEWS: Readonly<Record<string, string>> = {
  runs: ofRuns(
    `trace.events, ${fields('result.result', { time_ns: 'timeNs', ...MEDIA, write_amplification: 'writeAmplification' })},
     run.settings, run.parameters, trace.hash AS trace_hash, result.machine_hash, result.model_version,
     result.product_version, run.stored_at, machine.machine AS machine_json, ${WHOLE_RESULT} AS result_json`,
  ),
  operations: ofRuns(
    `${OPERATION}, ${fields('item.value', {
      mean_ns: 'meanNs',
      p50_ns: 'p50Ns',
      p90_ns: 'p90Ns',
      p99_ns: 'p99Ns',
      p999_ns: 'p999Ns',
      max_ns: 'maxNs',
      ...MEDIA,
    })}`,
    undefined,
    TIMED_OPERATIONS,
  ),
  stalls: ofRuns('item.key AS cause, item.value AS ns', "result.result, '$.stallNs'"),
  operation_stalls: ofRuns(
    `${OPERATION}, stall.key AS cause, stall.value AS ns`,
    undefined,
    `${TIMED_OPERATIONS} JOIN json_each(item.value, '$.stallNs') AS stall`,
  ),
  site_stalls: ofRuns(
    'stack.site, stall.key AS cause, sum(stall.value) AS ns',
    "result.detail, '$.sites'",
    `CROSS JOIN stored_stacks AS stack ON stack.id = json_extract(item.value, '$[0]')
     JOIN json_each(item.value, '$[1]') AS stall GROUP BY run.id, stack.site, stall.key`,
  ),
  objects: ofRuns(
    `${fields('item.value', { object: 'site', ...MEDIA })},
     (SELECT total(value) FROM json_each(item.value, '$.stallNs')) AS stall_ns`,
    "result.result, '$.objects'",
  ),
  object_stalls: ofRuns(
    `${fields('item.value', { object: 'site' })}, stall.key AS cause, stall.value AS ns`,
    "result.result, '$.objects'",
    "JOIN json_each(item.value, '$.stallNs') AS stall",
  ),
  placements: ofRuns(
    fields('result.result', {
      time_ns: 'timeNs',
      dram_bytes: 'placement.dramBytes',
      dram_share: 'placement.dramShare',
    }),
    undefined,
    "WHERE json_type(result.result, '$.placement') IS NOT NULL",
  ),
  caches: ofRuns(
    fields('item.value', {
      cache: 'name',
      hits: 'hits',
      misses: 'misses',
      writebacks: 'writebacks',
      eviction_writebacks: 'evictionWritebacks',
      flush_writebacks: 'flushWritebacks',
    }),
    "result.result, '$.caches'",
  ),
  threads: ofRuns(fields('item.value', { thread: 'thread', time_ns: 'timeNs' }), "result.result, '$.threads'"),
  settings: ofRuns('item.key AS setting, item.value AS value', 'run.settings'),
  parameters: ofRuns('item.key AS parameter, item.value AS value', 'run.parameters'),
  traces: ofTraces(
    `trace.events, ${counts('trace.counts', 'totals.')}, ${fields('trace.info', { producer: 'producer', cut: 'cut' })},
     trace.info AS info_json`,
  ),
  operation_counts: ofTraces(
    `${OPERATION}, ${counts('item.value', 'totals.')}, ${counts('item.value', 'max.', 'max_')}`,
    undefined,
    COUNTED_OPERATIONS,
  ),
  site_counts: ofTraces(`${fields('item.value', { site: 'site' })}, ${counts('item.value', 'totals.')}`, 'sites'),
  operation_site_counts: ofTraces(
    `${OPERATION}, ${fields('line.value', { site: 'site' })}, ${counts('line.value', 'totals.')}`,
    undefined,
    `${COUNTED_OPERATIONS} JOIN json_each(item.value, '$.sites') AS line`,
  ),
  object_counts: ofTraces(
    `${fields('item.value', {
      object: 'site',
      kind: 'kind',
      memory: 'memory',
      allocations: 'allocations',
      bytes: 'bytes',
      peak_bytes: 'peakBytes',
    })}, ${counts('item.value', 'totals.')}`,
    'objects',
  ),
  stack_counts: ofTraces(
    `stack.site, stack.stack, ${counts('stack.totals', '')}`,
    undefined,
    'JOIN stored_stacks AS stack ON stack.trace_id = trace.id WHERE stack.totals IS NOT NULL',
  ),
};
