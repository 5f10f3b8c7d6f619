const SWITCHES = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

/** What a word such as `on` or `No` stands for, if it is a switch. */
export function parseSwitch(word: string): boolean | undefined {
  return SWITCHES.get(word.toLowerCase());
}
