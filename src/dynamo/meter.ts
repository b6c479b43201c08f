import { setTimeout as sleep } from 'node:timers/promises';
import { LimitExceededError, UnavailableError } from '../errors/exceptions.js';
import type { Limits } from '../model/config.js';

/** One DynamoDB call, as `extensions.dynamodb` shows it. */
export interface CallCost {
  readonly operation: string;
  readonly table: string;
  readonly plan: string;
  readonly itemsRead: number;
  readonly itemsReturned: number;
  readonly capacityUnits: number;
  readonly advice?: string;
}

/** An operation that runs out of time blames DynamoDB if retries took this share of its limit. */
const BLAMED_DELAY = 0.1;

/** Counts what one operation uses, and stops it at its limits. */
export class Meter {
  private calls = 0;
  private itemsRead = 0;
  private readonly started = performance.now();
  /** The time that retries have taken, when the last of them ended, and what caused it. */
  private delay: { total: number; until: number; cause?: UnavailableError } = {
    total: 0,
    until: 0,
  };

  /** The record API outside GraphQL is not `limited`: each call has a deadline, and that is all. */
  constructor(
    readonly limits: Limits,
    readonly limited: boolean,
    /** If given, the cost of every call is appended to this list. */
    readonly costs?: CallCost[],
  ) {}

  /** When something that is starting now must have ended. */
  deadline(): number {
    return (this.limited ? this.started : performance.now()) + this.limits.milliseconds;
  }

  countCall(): void {
    if (!this.limited) return;
    if (++this.calls > this.limits.calls) throw this.exceeded('calls', 'DynamoDB calls');
    this.countItems(0);
    this.checkTime();
  }

  countItems(count: number): void {
    this.itemsRead += count;
    if (this.limited && this.itemsRead > this.limits.itemsRead) {
      throw this.exceeded('itemsRead', 'items read');
    }
  }

  checkTime(): void {
    if (performance.now() > this.deadline()) throw this.outOfTime();
  }

  outOfTime(): LimitExceededError | UnavailableError {
    return this.outage ?? this.exceeded('milliseconds', 'milliseconds');
  }

  /** Notes a span of time that was lost to retries. Spans that overlap count once. */
  recordDelay(cause: UnavailableError, from: number, until = performance.now()): void {
    const { delay } = this;
    const added = Math.max(0, until - Math.max(from, delay.until));
    const total = Math.max(delay.total + added, until - from);
    this.delay = { total, until: Math.max(until, delay.until), cause };
  }

  /** The failure of DynamoDB that has cost this operation much of its time, if there is one. */
  get outage(): UnavailableError | undefined {
    const { total, cause } = this.delay;
    return this.limited && total >= BLAMED_DELAY * this.limits.milliseconds ? cause : undefined;
  }

  /** How many more items may be read before the operation fails. */
  get itemsLeft(): number {
    return this.limited ? this.limits.itemsRead - this.itemsRead : Infinity;
  }

  get callsLeft(): number {
    return this.limited ? this.limits.calls - this.calls : Infinity;
  }

  /** The used fraction, from 0 to 1, of whichever limit is closest to being reached. */
  get shareUsed(): number {
    if (!this.limited) return 0;
    const { calls, itemsRead, milliseconds } = this.limits;
    const elapsed = performance.now() - this.started;
    return Math.max(this.calls / calls, this.itemsRead / itemsRead, elapsed / milliseconds);
  }

  exceeded(limit: keyof Limits, unit: string): LimitExceededError {
    const most = this.limits[limit].toLocaleString('en');
    const message = `The operation went past its limit of ${most} ${unit} (limits.${limit}).`;
    return new LimitExceededError(limit, message);
  }
}

/** Exponential back-off with jitter, so that competing writers do not retry in step. */
export class Backoff {
  readonly started = performance.now();
  readonly deadline: number;
  private tries = 0;

  constructor(private readonly meter: Meter) {
    this.deadline = meter.deadline();
  }

  /** Throws an `UnavailableError` for the `cause` of the retry, if the wait would pass the deadline. */
  async wait(cause: unknown = this.meter.outage ?? contention()): Promise<void> {
    const outage = cause instanceof UnavailableError ? cause : new UnavailableError(cause);
    const delay = Math.random() * Math.min(1000, 10 * 2 ** this.tries++);
    const end = performance.now() + delay;
    this.meter.recordDelay(outage, this.started, end);
    if (end >= this.deadline) throw outage;
    await sleep(delay);
  }
}

function contention(): UnavailableError {
  const reason = 'Other writes kept changing the same records until the time limit.';
  return new UnavailableError(undefined, reason);
}
