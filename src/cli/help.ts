import type { Command } from './command.js';

/** The everyday commands come first, in the order of their use. A command that no group names joins the last. */
const GROUPS: [title: string, names: string[]][] = [
  ['Start here', ['demo', 'record', 'count', 'replay', 'report']],
  ['Find and fix faults', ['check', 'advise', 'crash']],
  ['Compare and keep results', ['diff', 'budget', 'runs', 'query', 'sweep', 'merge']],
  ['Other sources of traces', ['import', 'export', 'run', 'workloads', 'pmdk']],
  ['Machines, and how far to trust the model', ['machines', 'probe', 'calibrate', 'validate', 'reproduce']],
  ['More', []],
];

export const COMPLETION = { command: 'completion', describe: 'Print a shell completion script' };
export const INTRODUCTION = 'pmscope <command>\n\nSee what a program does to persistent memory.';
const CLOSING = 'pmscope <command> --help has its options and examples, and pmscope --version prints the version.';
const LEAST_WIDTH = 20;

/** Breaks text between words. Lines after the first are indented, as the first is by what comes before it. */
function wrapped(text: string, indent: number, width: number): string {
  const line = new RegExp(`\\S.{0,${Math.max(LEAST_WIDTH, width - indent) - 1}}(?= |$)`, 'g');
  return (text.match(line) ?? []).join(`\n${' '.repeat(indent)}`);
}

/** The page of `pmscope --help`. yargs itself can list commands only under one heading. */
export function groupedHelp(commands: readonly Command[], width: number): string {
  const entries = [...commands, COMPLETION].map(({ command, describe }) => ({
    name: String(command).split(' ')[0],
    usage: `  pmscope ${command}  `,
    summary: String(describe),
  }));
  const indent = Math.max(...entries.map(({ usage }) => usage.length));
  const ungrouped = entries.filter(({ name }) => !GROUPS.some(([, names]) => names.includes(name)));
  const groups = GROUPS.map(([title, names], index) => {
    const named = names.flatMap((wanted) => entries.filter(({ name }) => name === wanted));
    const lines = [...named, ...(index === GROUPS.length - 1 ? ungrouped : [])].map(
      ({ usage, summary }) => usage.padEnd(indent) + wrapped(summary, indent, width),
    );
    return [`${title}:`, ...lines].join('\n');
  });
  return `${[INTRODUCTION, ...groups, wrapped(CLOSING, 0, width)].join('\n\n')}\n`;
}
