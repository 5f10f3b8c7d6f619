import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cacheFolder, compileC } from '../../record/compile.js';
import { type RecordOptions, record } from '../../record/record.js';
import { prepareRecorder } from '../../record/valgrind.js';
import { InputError, withFile } from '../../support/errors.js';
import { packagePath, VERSION } from '../../support/package.js';
import { libraryFlags, linkerFlags, loadedLibraries } from './libraries.js';
import type { Plan } from './plan.js';
import { poolFolder } from './pool-folder.js';
import { PMDK_ENVIRONMENT, type Program } from './programs.js';

const FOLDER = packagePath('examples', 'pmdk');

export function compileProgram(program: Program): Promise<string> {
  const headers = readdirSync(FOLDER).filter((name) => name.endsWith('.h'));
  return compileC({
    name: program.name,
    sources: program.sources.map((name) => join(FOLDER, name)),
    dependencies: [...headers, '../pmscope.h'].map((name) => join(FOLDER, name)),
    flags: ['-O2', '-g', '-pthread', ...(program.flags ?? []), ...libraryFlags(program, '--cflags')],
    libraries: linkerFlags(program),
  });
}

/** Records a plan. Without annotations, PMDK runs exactly the code that it runs natively. */
export async function recordPlan(plan: Plan, output: string, options: Partial<RecordOptions> = {}): Promise<void> {
  const executable = await compileProgram(plan.program);
  const folder = poolFolder(plan.poolBytes + (plan.requests?.length ?? 0));
  const messages = join(folder.path, 'messages');
  const descriptor = openSync(messages, 'w');
  try {
    if (plan.requests) writeFileSync(join(folder.path, 'requests'), plan.requests);
    const { status, signal } = await record({
      command: [executable, '.', ...(plan.requests ? ['requests'] : []), ...plan.args],
      output,
      cwd: folder.path,
      // Not LMDB's lock file.
      pm: ['./pool'],
      dram: true,
      values: false,
      annotations: false,
      // The programs take turns themselves.
      interleave: false,
      stdio: ['ignore', 'ignore', descriptor],
      ...options,
      env: { ...options.env, ...PMDK_ENVIRONMENT },
    });
    if (status === 0) return;
    const cause = readFileSync(messages, 'utf8').trim().split('\n').at(-1) || (signal ?? `exit status ${status}`);
    throw new InputError(`the benchmark program ${plan.program.name} failed: ${cause}`);
  } finally {
    closeSync(descriptor);
    folder.remove();
  }
}

/** Where a plan's recording is kept. The name changes with the plan, the program, its libraries and the recorder. */
async function cachePath(owner: string, plan: Plan): Promise<string> {
  const [executable, { tool }] = [await compileProgram(plan.program), await prepareRecorder()];
  const identity = [VERSION, tool, executable, loadedLibraries(executable), PMDK_ENVIRONMENT, plan.args];
  const hash = createHash('sha256')
    .update(JSON.stringify(identity))
    .update(plan.requests ?? '');
  return join(cacheFolder(), 'pmdk', `${owner}-${plan.program.name}`, `${hash.digest('hex').slice(0, 16)}.arrow`);
}

/** The path of a plan's recording, which is made unless the cache has it. It replaces the owner's earlier one. */
export async function cachedRecording(owner: string, plan: Plan): Promise<string> {
  const path = await cachePath(owner, plan);
  if (existsSync(path)) return path;
  const folder = dirname(path);
  withFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  // PMDK's own switches would change the recording, but not its name.
  const switches = Object.keys(process.env).filter((name) => name.startsWith('PMEM'));
  const env = Object.fromEntries(switches.map((name) => [name, undefined]));
  await recordPlan(plan, path, { env, compact: true });
  for (const name of readdirSync(folder)) {
    if (/^\w+\.arrow$/.test(name) && name !== basename(path)) rmSync(join(folder, name), { force: true });
  }
  return path;
}
