/** A regular noun in the form that goes with a count. */
export function nounFor(count: number, noun: string): string {
  return count === 1 ? noun : `${noun}${/(sh|s)$/.test(noun) ? 'es' : 's'}`;
}

/** For messages that programs read too, so the digits are not grouped as `counted` groups them. */
export function plural(count: number, noun: string): string {
  return `${count} ${nounFor(count, noun)}`;
}
