import { spawn } from 'node:child_process';
import { onAbort, scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { hex } from '../../trace/batch.js';
import { writeImageFiles } from './image-files.js';
import type { Checker, CrashState } from './result.js';

const DEFAULT_TIMEOUT_SECONDS = 10;
const OUTPUT_KEPT = 2000;
const PLACEHOLDER = /\{(image|dir|begun|finished)\}/y;
/** What the shell returns when it cannot find or run a command. */
const NOT_RUN = [126, 127];

/** Turns each placeholder into its variable, quoted to suit where it stands, so no name is ever read as shell code. */
function withVariables(command: string): string {
  let quote = '';
  let result = '';
  for (let at = 0; at < command.length; at++) {
    PLACEHOLDER.lastIndex = at;
    const [placeholder, name] = PLACEHOLDER.exec(command) ?? [];
    const character = command[at];
    if (placeholder && name) {
      const variable = `\${PMSCOPE_${name.toUpperCase()}}`;
      result += quote === '"' ? variable : `${quote}"${variable}"${quote}`;
      at += placeholder.length - 1;
    } else if (character === '\\' && quote !== "'") {
      result += character + (command[++at] ?? '');
    } else {
      if (character === quote) quote = '';
      else if (!quote && (character === '"' || character === "'")) quote = character;
      result += character;
    }
  }
  return result;
}

interface Exit {
  status: number | null;
  signal: string | null;
  timedOut: boolean;
  output: string;
}

function runShell(script: string, env: NodeJS.ProcessEnv, timeoutSeconds: number): Promise<Exit> {
  return new Promise((resolve, reject) => {
    // In a group of its own, so that whatever it starts can be ended with it.
    const child = spawn('/bin/sh', ['-c', script], { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    const killGroup = (): void => {
      try {
        if (child.pid) process.kill(-child.pid, 'SIGKILL');
      } catch {
        // It has already gone.
      }
    };
    const forget = onAbort(killGroup);
    let output = '';
    let timedOut = false;
    const timer = setTimeout(
      () => {
        timedOut = child.exitCode === null && child.signalCode === null;
        killGroup();
        for (const stream of [child.stdout, child.stderr]) stream.destroy();
      },
      Math.min(1000 * timeoutSeconds, 2 ** 31 - 1),
    );
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        output = (output + text).slice(-OUTPUT_KEPT);
      });
    }
    child.on('error', reject).on('exit', killGroup);
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      forget();
      resolve({ status, signal, timedOut, output: output.trim() });
    });
  });
}

function environment(state: CrashState, folder: string): NodeJS.ProcessEnv {
  const [image] = writeImageFiles(state.image, folder);
  if (!image) throw new InputError('the trace has no PM, so there is no image to check');
  return {
    ...process.env,
    PMSCOPE_IMAGE: image,
    PMSCOPE_DIR: folder,
    PMSCOPE_ADDRESS: hex(state.image.pools[0].address),
    PMSCOPE_EVENT: String(state.event),
    PMSCOPE_BEGUN: String(state.begun()),
    PMSCOPE_FINISHED: String(state.finished()),
    PMSCOPE_OPERATIONS: JSON.stringify(state.operations()),
  };
}

/** A checker that runs a shell command on a private copy of each image. Any exit but 0 is a failure. */
export function commandChecker(command: string, timeoutSeconds: number = DEFAULT_TIMEOUT_SECONDS): Checker {
  if (command.trim() === '') throw new InputError('the checker is empty; give a command, as in "./recover {image}"');
  const script = withVariables(command);
  let hasRun = false;
  return async (state) => {
    const folder = scratchFolder();
    try {
      const { status, signal, timedOut, output } = await runShell(
        script,
        environment(state, folder.path),
        timeoutSeconds,
      );
      const said = output.replaceAll(`${folder.path}/`, '');
      if (!hasRun && NOT_RUN.includes(status ?? 0)) throw new InputError(`the checker cannot be run: ${said}`);
      hasRun = true;
      if (timedOut) return `the checker was still running after ${timeoutSeconds} s`;
      if (status === 0) return undefined;
      return `the checker ${signal ? `was killed by ${signal}` : `exited with ${status}`}${said && `: ${said}`}`;
    } finally {
      folder.remove();
    }
  };
}
