import { SetupError } from '../errors/exceptions.js';
import { RefusedError } from './errors.js';
import type { Log } from './log.js';

type Status = 'starting' | 'ok' | 'failed';

/** Follows the start of a server's plugins, which may be slow, fail or never end. */
export class Startup {
  status: Status = 'starting';
  /** Settles once the plugins have started. After a failure, every request gets an error. */
  readonly failure: Promise<SetupError | undefined>;

  constructor(
    starting: Promise<void>,
    private readonly log: Log,
  ) {
    this.failure = starting.then(
      () => void (this.status = 'ok'),
      (cause: Error) => {
        this.status = 'failed';
        const failure = new SetupError(`A plugin failed to start: ${cause.message}`, { cause });
        void log('error', { stack: cause.stack }, failure.message);
        return failure;
      },
    );
  }

  /** The status once the start has ended, or else after this long. */
  async wait(milliseconds: number): Promise<Status> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, Math.min(milliseconds, 2 ** 31 - 1));
      void this.failure.then(resolve);
    });
    clearTimeout(timer);
    return this.status;
  }

  async waitOrRefuse(milliseconds: number): Promise<void> {
    if ((await this.wait(milliseconds)) !== 'starting') return;
    await this.log(
      'warn',
      {},
      "A request was refused, as a plugin's serverWillStart has not ended.",
    );
    throw new RefusedError(503, 'UNAVAILABLE', 'The server is still starting.');
  }
}
