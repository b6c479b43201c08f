import type { Meter } from '../../dynamo/meter.js';
import { SetupError } from '../../errors/exceptions.js';
import type { Limits } from '../../model/config.js';
import { timerDelay } from '../../model/timer-delay.js';
import { shuttingDown } from '../errors.js';
import { exceeded } from './exceeded.js';

/** Gives the operation's `Meter` time to fail first, as its error says more than a bare timeout. */
const GRACE_MILLISECONDS = 500;

/** For the log. The client is only told of the limit. */
const STUCK =
  'An operation passed limits.milliseconds. A resolver, callback, rule, plugin or authenticate may never have ended.';

/** An operation gets its meter only once its caller is known and its query is valid. */
export interface RunningOperation {
  meter?: Meter;
}

/** The operations under way. Each one ends, even if a hand-written resolver never does. */
export class RunningOperations {
  private readonly operations = new Set<Promise<unknown>>();
  private closed = false;

  constructor(private readonly limits: Limits) {}

  async add<Result>(start: (running: RunningOperation) => Promise<Result>): Promise<Result> {
    if (this.closed) throw shuttingDown();
    const { milliseconds } = this.limits;
    const running: RunningOperation = {};
    const outOfTime = (): Error =>
      running.meter?.outage ??
      exceeded('milliseconds', 'The operation took', milliseconds, 'milliseconds', {
        cause: new SetupError(STUCK),
      });
    let timer: NodeJS.Timeout | undefined;
    const operation = new Promise<Result>((resolve, reject) => {
      timer = setTimeout(() => reject(outOfTime()), timerDelay(milliseconds + GRACE_MILLISECONDS));
      start(running).then(resolve, reject);
    });
    this.operations.add(operation);
    try {
      return await operation;
    } finally {
      clearTimeout(timer);
      this.operations.delete(operation);
    }
  }

  /** Refuses new operations, and waits for the others, also those whose client has gone. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.operations);
  }
}
