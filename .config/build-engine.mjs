// Compiles the replay engine. Extra arguments go to the compiler; --debug keeps function names for a profiler.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';

// TypeScript allows no decorator on a function, so the source marks inlined functions in a comment.
function readFile(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('// @inline', '@inline') : null;
}

const flags = '-O3 --runtime stub --noAssert --uncheckedBehavior always --enable simd --exportStart start'.split(' ');
const args = ['src/replay/engine/main.ts', '-o', 'dist/engine.wasm', ...flags, ...process.argv.slice(2)];
const { error } = await asc.main(args, { readFile, stderr: process.stderr });
if (error) throw error;
