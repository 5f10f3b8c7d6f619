import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../support/errors.js';
import { hex } from '../../../trace/batch.js';
import type { CrashImage } from '../image.js';
import type { CrashState } from '../result.js';
import { Copies } from './copies.js';
import type { ImageCopy } from './image-copy.js';
import { withVariables } from './placeholders.js';
import { type Exit, MOST_PRINTED, runShell } from './shell.js';

export const DEFAULT_TIMEOUT_SECONDS = 10;
/** What the shell returns when it cannot find or run a command. */
const NOT_RUN = [126, 127];
/** Linux starts no program with a variable of 128 KiB. */
const LONGEST_VARIABLE = 100_000;

export const HEAP_HAS_NO_FILE =
  'the PM of this trace is heap memory, which has no file that a command could open; ' +
  'use --list, or from TypeScript a checker that is a function';

export interface CommandSpec {
  text: string;
  /** A checker is told what had finished. An observer is not, and what it prints is kept. */
  role: 'checker' | 'observer';
  timeoutSeconds: number;
}

/** An image and where it comes from. An observer needs no more of a state. */
export type ImageToJudge = Pick<CrashState, 'image' | 'event'> | CrashState;

export function refuseUnusable({ text, role }: CommandSpec): void {
  const name = role === 'checker' ? 'the checker' : 'the command to observe';
  if (text.trim() === '') throw new InputError(`${name} is empty; give a command, as in "./recover {image}"`);
  if (role === 'observer' && /\{(begun|finished)\}/.test(text)) {
    throw new InputError(`${name} must depend on the image alone; {begun} and {finished} are for --checker`);
  }
}

/** Takes the private folder out of what a command wrote, since it differs from run to run. */
export function withoutFolder(text: string, folder: string): string {
  return text.replaceAll(`${folder}/`, '').replaceAll(folder, '.');
}

export function printedWithout(printed: Buffer, folder: string): Buffer {
  if (!printed.includes(folder)) return printed;
  return Buffer.from(withoutFolder(printed.toString('latin1'), Buffer.from(folder).toString('latin1')), 'latin1');
}

/** The user's shell command, run on private files of an image. */
export class RecoveryCommand {
  readonly name: string;
  readonly script: string;
  private hasRun = false;

  constructor(
    readonly spec: CommandSpec,
    readonly halt?: AbortSignal,
    private readonly copies: Copies = new Copies(),
  ) {
    this.name = spec.role === 'checker' ? 'the checker' : 'the command';
    this.script = withVariables(spec.text);
  }

  /** The image is read before this first awaits. */
  async withFiles<T extends { status: number | null }>(
    subject: ImageToJudge,
    use: (variables: NodeJS.ProcessEnv, copy: ImageCopy) => Promise<T>,
  ): Promise<T> {
    const { image, event } = subject;
    if (image.layout.files.size === 0) throw new InputError(HEAP_HAS_NO_FILE);
    const copy = this.copies.lend(image, event);
    let result: T | undefined;
    try {
      const progress = this.spec.role === 'checker' && 'begun' in subject ? progressVariables(subject, copy) : {};
      result = await use({ ...imageVariables(image, copy), ...progress }, copy);
      return result;
    } finally {
      this.copies.takeBack(copy, image, result?.status !== 0);
    }
  }

  run(subject: ImageToJudge): Promise<Exit> {
    const { role, timeoutSeconds } = this.spec;
    const options = { timeoutSeconds, keepsPrinted: role === 'observer', halt: this.halt };
    return this.withFiles(subject, async (variables, { folder }) => {
      const exit = await runShell(this.script, { ...process.env, ...variables }, options);
      const said = withoutFolder(exit.said, folder);
      if (!this.hasRun && NOT_RUN.includes(exit.status ?? 0))
        throw new InputError(`${this.name} cannot be run: ${said}`);
      this.hasRun = true;
      return { ...exit, said, printed: printedWithout(exit.printed, folder) };
    });
  }

  /** What is wrong with a run. Any exit but 0 is a failure. */
  problemOf({ status, signal, limit, said }: Exit): string | undefined {
    if (limit === 'time') return `${this.name} was still running after ${this.spec.timeoutSeconds} s`;
    if (limit === 'output') return `${this.name} printed more than ${MOST_PRINTED / 2 ** 20} MiB`;
    if (status === 0) return undefined;
    return `${this.name} ${signal ? `was killed by ${signal}` : `exited with ${status}`}${said && `: ${said}`}`;
  }
}

function imageVariables({ layout }: CrashImage, { folder, paths }: ImageCopy): NodeJS.ProcessEnv {
  const [first] = layout.files.values();
  return { PMSCOPE_IMAGE: paths[0], PMSCOPE_DIR: folder, PMSCOPE_ADDRESS: hex(first.address) };
}

function progressVariables(state: CrashState, { folder }: ImageCopy): NodeJS.ProcessEnv {
  const operations = JSON.stringify(state.operations());
  const fits = Buffer.byteLength(operations) <= LONGEST_VARIABLE;
  // No pool's file has a space in its name.
  const file = join(folder, 'pmscope operations.json');
  if (!fits) writeFileSync(file, operations);
  return {
    PMSCOPE_EVENT: String(state.event),
    PMSCOPE_BEGUN: String(state.begun()),
    PMSCOPE_FINISHED: String(state.finished()),
    ...(fits ? { PMSCOPE_OPERATIONS: operations } : { PMSCOPE_OPERATIONS_FILE: file }),
  };
}
