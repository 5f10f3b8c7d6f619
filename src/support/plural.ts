/** A regular noun in the form that goes with a count. */
export function nounFor(count: number, noun: string): string {
  return count === 1 ? noun : `${noun}${/(sh|s)$/.test(noun) ? 'es' : 's'}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${nounFor(count, noun)}`;
}
