import { type Bench, type Figure, spreadOf } from './bench.js';
import { dinTrace } from './inputs.js';

const RECORDS = 16e6;
const TO_PINATRACE = '{ printf "0x7f3a%08x: %s 0x%s\\n", 4 * (NR % 97), $1 ? "W" : "R", $2 } END { print "#eof" }';

export async function* importing(bench: Bench): AsyncIterable<Figure> {
  const din = await dinTrace(bench, 'local', RECORDS);
  const pinatrace = await bench.input('local.pinatrace', (path) =>
    bench.once(['sh', '-c', 'awk "$0" "$1" > "$2"', TO_PINATRACE, din, path]),
  );
  for (const [format, path] of Object.entries({ din, pinatrace })) {
    const { cpuSeconds, rounds } = bench.pmscope('import', path, '--format', format, '-o', 'imported.arrow');
    const basis = `${RECORDS / 1e6} M in ${cpuSeconds.toFixed(2)} s`;
    yield {
      job: `import ${format}`,
      value: RECORDS / 1e6 / cpuSeconds,
      spread: spreadOf(rounds.map((cost) => RECORDS / 1e6 / cost.cpuSeconds)),
      unit: 'M records/s',
      target: { atLeast: 2 },
      basis,
    };
  }
}
