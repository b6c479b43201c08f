import { SetupError } from '../errors/exceptions.js';
import { timerDelay } from '../model/timer-delay.js';
import { RefusedError } from './errors.js';
import type { Log } from './log.js';

type Status = 'starting' | 'ok' | 'failed';

/** A start that takes longer than this gets a line in the log, or the wait would look like a hang. */
const SLOW_MILLISECONDS = 2000;

const STILL_STARTING = "A plugin's serverWillStart has not ended yet.";

/** Follows the start of a server's plugins, which may be slow, fail or never end. */
export class Startup {
  status: Status = 'starting';
  /** Never rejects. After a failure, every request gets an error. */
  readonly ended: Promise<void>;
  private failure: SetupError | undefined;

  constructor(
    starting: Promise<void>,
    private readonly log: Log,
  ) {
    this.ended = starting.then(
      () => void (this.status = 'ok'),
      (cause: Error) => {
        this.status = 'failed';
        this.failure = new SetupError(`A plugin failed to start: ${cause.message}`, { cause });
        void log('error', { stack: cause.stack }, this.failure.message);
      },
    );
  }

  /** The status once the start has ended, or else after this long. */
  async wait(milliseconds: number): Promise<Status> {
    if (this.status !== 'starting') return this.status;
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, timerDelay(milliseconds));
      void this.ended.then(resolve);
    });
    clearTimeout(timer);
    return this.status;
  }

  async waitOrRefuse(milliseconds: number): Promise<void> {
    if ((await this.wait(milliseconds)) !== 'starting') return;
    await this.log('warn', {}, STILL_STARTING);
    throw new RefusedError(503, 'UNAVAILABLE', 'The server is still starting.');
  }

  /** Waits however long it takes, and rejects if a plugin fails. */
  async succeeded(): Promise<void> {
    if ((await this.wait(SLOW_MILLISECONDS)) === 'starting')
      await this.log('warn', {}, STILL_STARTING);
    await this.ended;
    if (this.failure) throw this.failure;
  }
}
