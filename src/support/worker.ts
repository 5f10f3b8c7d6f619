import { InputError } from './errors.js';

export interface WorkerCall {
  module: string;
  name: string;
  args: unknown[];
}

/** An error loses its class on the way between threads, so an InputError comes back as its message. */
export interface Answer {
  value?: unknown;
  refusal?: string;
}

export default async function answer({ module, name, args }: WorkerCall): Promise<Answer> {
  try {
    return { value: await (await import(module))[name](...args) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
