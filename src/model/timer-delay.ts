/** Node runs a timer at once if it is set for longer than this, which is under 25 days. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** The delay to give `setTimeout` for a wait that a config or a token may make as long as it likes. */
export function timerDelay(milliseconds: number): number {
  return Math.min(milliseconds, LONGEST_DELAY);
}
