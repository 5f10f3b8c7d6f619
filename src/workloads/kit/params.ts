import { InputError } from '../../support/errors.js';
import { parseBytes } from '../../support/quantity.js';
import { suggest } from '../../support/suggest.js';
import { parseSwitch } from '../../support/switch.js';

export type ParamValue = string | number | boolean;

export interface Param<Value extends ParamValue = ParamValue> {
  description: string;
  default: Value;
  /** What it accepts, in words. */
  accepts: string;
  choices?: readonly string[];
  /** Gives undefined for text that it does not accept. */
  parse(text: string): Value | undefined;
}

export type ParamSpecs = Record<string, Param>;
export type ParamValues<Specs extends ParamSpecs> = { [Name in keyof Specs]: Specs[Name]['default'] };
/** Values as a caller gives them: typed, or as text. */
export type GivenParams = Readonly<Record<string, unknown>>;

export interface Bounds {
  min?: number;
  max?: number;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function decimal(text: string): number {
  return DECIMAL.test(text) ? Number(text) : Number.NaN;
}

function wholeNumber(text: string): number {
  const value = decimal(text);
  return Number.isSafeInteger(value) ? value : Number.NaN;
}

function byteCount(text: string): number {
  const bytes = parseBytes(text) ?? Number.NaN;
  return Number.isSafeInteger(bytes) ? bytes : Number.NaN;
}

function numeric(noun: string, read: (text: string) => number) {
  return (value: number, description: string, { min = 0, max = Infinity }: Bounds = {}): Param<number> => ({
    description,
    default: value,
    accepts: max === Infinity ? `${noun} from ${min}` : `${noun} from ${min} to ${max}`,
    parse(text: string): number | undefined {
      const parsed = read(text);
      return Number.isFinite(parsed) && parsed >= min && parsed <= max ? parsed : undefined;
    },
  });
}

/** The kinds of parameter. Each takes its default first; numbers start at 0 unless told. */
export const param = {
  whole: numeric('a whole number', wholeNumber),
  number: numeric('a number', decimal),
  bytes: numeric('a size (B, KiB, MiB or GiB)', byteCount),
  flag: (value: boolean, description: string): Param<boolean> => ({
    description,
    default: value,
    accepts: 'true or false',
    parse: (text) => (/^[01]$/.test(text) ? text === '1' : parseSwitch(text)),
  }),
  text: (value: string, description: string): Param<string> => ({
    description,
    default: value,
    accepts: 'text',
    parse: (text) => text,
  }),
  choice: <const Choice extends string>(
    value: NoInfer<Choice>,
    description: string,
    choices: readonly Choice[],
  ): Param<Choice> => ({
    description,
    default: value,
    accepts: choices.join(', '),
    choices,
    parse: (text) => choices.find((choice) => choice.toLowerCase() === text.toLowerCase()),
  }),
};

/** Checks what was given, and fills in the defaults. */
export function resolveParams(owner: string, specs: ParamSpecs, given: GivenParams): Record<string, ParamValue> {
  const values = Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, spec.default]));
  for (const [name, raw] of Object.entries(given)) {
    if (!Object.hasOwn(specs, name)) {
      throw new InputError(`${owner} has no parameter "${name}"; ${suggest(name, Object.keys(specs))}`);
    }
    if (raw === undefined) continue;
    const { parse, choices, accepts } = specs[name];
    const text = String(raw).trim();
    const value = parse(text);
    if (value === undefined) {
      throw new InputError(
        `${owner}: ${name} cannot be "${text}"; ${choices ? suggest(text, choices) : `give ${accepts}`}`,
      );
    }
    values[name] = value;
  }
  return values;
}

/** Reads `KEY=VALUE` arguments. */
export function parseAssignments(assignments: readonly string[] = []): Record<string, string> {
  const given = new Map<string, string>();
  for (const assignment of assignments) {
    const [, key, value] = /^\s*([^=]*[^=\s])\s*=(.*)$/s.exec(assignment) ?? [];
    if (!key) throw new InputError(`-p takes KEY=VALUE, not "${assignment}"`);
    if (given.has(key)) throw new InputError(`the parameter ${key} is given twice`);
    given.set(key, value);
  }
  return Object.fromEntries(given);
}
