import { InputError } from './errors.js';

export interface Call {
  module: string;
  name: string;
  args: unknown[];
}

/** An error loses its class on the way between threads, so an InputError comes back as its message. */
export interface Answer {
  value?: unknown;
  refusal?: string;
}

export default async function answer({ module, name, args }: Call): Promise<Answer> {
  try {
    return { value: await (await import(module))[name](...args) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
