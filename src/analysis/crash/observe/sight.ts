import { createHash } from 'node:crypto';
import { InputError, messageOf } from '../../../support/errors.js';
import type { ImageToJudge, RecoveryCommand } from '../command/command.js';
import type { Observer } from '../result.js';

/** What recovery made of one image. */
export interface Sight {
  /** Equal for equal results. */
  digest: string;
  printed: Buffer;
  problem?: string;
  /** It reported the problem itself, rather than crashing or hanging. */
  refuses?: boolean;
}

/** Reads the image before it first awaits. */
export type Look = (subject: ImageToJudge) => Promise<Sight>;

function digestOf(printed: Buffer, ending: unknown): string {
  return `${ending} ${createHash('sha256').update(printed).digest('base64')}`;
}

export function lookThroughCommand(command: RecoveryCommand): Look {
  return async (subject) => {
    const exit = await command.run(subject);
    const { printed, status, signal, limit } = exit;
    // A shell reports a signal as a status above 128.
    const refuses = status !== null && status < 128;
    return { digest: digestOf(printed, limit ?? signal ?? status), printed, problem: command.problemOf(exit), refuses };
  };
}

export function lookThroughFunction(observer: Observer): Look {
  return async ({ image }) => {
    try {
      const text: unknown = await observer(image);
      if (typeof text !== 'string') throw new InputError(`the observer must return text, not ${typeof text}`);
      const printed = Buffer.from(text);
      return { digest: digestOf(printed, 0), printed };
    } catch (error) {
      if (error instanceof InputError) throw error;
      const problem = messageOf(error);
      return { digest: problem, printed: Buffer.alloc(0), problem, refuses: true };
    }
  };
}
