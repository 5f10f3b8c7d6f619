/** The error of whole programs, as docs/accuracy.md measures it. */
export function wholeProgramError(hasChains: boolean): string {
  const measured =
    'Recorded programs are off by a median of 12% on real Optane (28% at worst), and of 9% on a machine that was probed (144% at worst).';
  return hasChains
    ? measured
    : `${measured} This trace has no chains or branches, so its instructions take a fixed time, which can be off by half or more.`;
}
