import { readdirSync } from 'node:fs';
import type { Command } from './command.js';

/** Each file in commands/ is the command of its name. Only the one that was asked for is loaded. */
export async function loadCommands(wanted: string | undefined): Promise<Command[]> {
  const files = readdirSync(new URL('commands', import.meta.url)).filter((file) => file.endsWith('.js'));
  const chosen = files.includes(`${wanted}.js`) ? [`${wanted}.js`] : files;
  return Promise.all(chosen.map(async (file) => (await import(`./commands/${file}`)).default));
}
