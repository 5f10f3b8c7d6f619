import { InputError } from '../support/errors.js';

const POSITIVE = /^[1-9]\d*$/;

/** `--call NAME:N` and `--call NAME:slowest`. A C++ name has colons of its own, so the last one counts. */
export function parseCalls(given: readonly string[] = []): Map<string, number | 'slowest'> {
  const calls = new Map<string, number | 'slowest'>();
  for (const call of given) {
    const [, name, which = ''] = /^(.+):([^:]*)$/s.exec(call) ?? [];
    if (which !== 'slowest' && !POSITIVE.test(which)) {
      throw new InputError(`--call takes OPERATION:slowest or OPERATION:N, counting from 1, not "${call}"`);
    }
    if (calls.has(name)) throw new InputError(`--call names ${name} twice; a report shows one call of each operation`);
    calls.set(name, which === 'slowest' ? which : Number(which));
  }
  return calls;
}

/** `--run 3 --run 5,run:8`. */
export function parseRunIds(given: readonly string[] = []): number[] {
  return given
    .flatMap((ids) => ids.split(','))
    .map((id) => {
      const digits = id.trim().replace(/^run:/, '');
      if (POSITIVE.test(digits)) return Number(digits);
      throw new InputError(`--run takes the ids that "pmscope runs" lists, not "${id}"`);
    });
}

export function parseChoices(given: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    given.map((choice) => {
      const [, name, value] = /^([^=]+)=(.+)$/s.exec(choice) ?? [];
      if (!name) throw new InputError(`--show takes NAME=VALUE, such as operation=insert, not "${choice}"`);
      return [name, value];
    }),
  );
}
