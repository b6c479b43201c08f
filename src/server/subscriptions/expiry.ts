import type { Identity } from '../../model/context.js';
import { timerDelay } from '../../model/timer-delay.js';

/** When a caller's credentials end: at `claims.exp`, in seconds since 1970, or else never. */
export class Expiry {
  private readonly at: number;
  private timer: NodeJS.Timeout | undefined;

  constructor(identity: Identity | null | undefined) {
    this.at = Number(identity?.claims?.exp ?? Infinity) * 1000;
  }

  /** An `exp` that is no number has passed, so that a mistake cannot keep a subscription open. */
  get passed(): boolean {
    return !(Date.now() < this.at);
  }

  watch(onPassed: () => void): void {
    if (this.passed) return onPassed();
    if (this.at === Infinity) return;
    const wait = timerDelay(this.at - Date.now());
    this.timer = setTimeout(() => this.watch(onPassed), wait);
  }

  cancel(): void {
    clearTimeout(this.timer);
  }
}
