import { timerDelay } from '../model/timer-delay.js';
import type { Client } from './client.js';
import { kindOf, MEANINGS, type SdkFailure } from './failures.js';

/** How many tries a failure that is retried only briefly gets. The SDK's own default is the same. */
const BRIEF_TRIES = 4;

type Handler = (request: unknown) => Promise<unknown>;

/** The part of an SDK command that is used here. */
export interface Command {
  readonly middlewareStack: { add(middleware: never, options: never): void };
}

/** A try that was abandoned without an answer. */
class NoAnswer extends Error {
  override readonly name = 'TimeoutError';
}

/** Makes the tries of one call, each with a timeout, and remembers what their failures imply. */
export class Tries {
  /** Whether a try that failed may have been applied all the same. */
  mayBeApplied = false;
  /** Whether a try timed out, and so may still reach DynamoDB. */
  mayStillArrive = false;
  /** The latest failure, other than a try that the deadline cut short. */
  lastFailure: SdkFailure | undefined;
  private briefTries = 0;

  constructor(
    private readonly client: Client,
    private readonly deadline: number,
    private readonly isRead = false,
  ) {}

  /** Sends the command once. A user's client may make several requests of that. */
  async send(command: Command): Promise<unknown> {
    const { sdk, isOwn, callTimeout } = this.client;
    // A signal turns the SDK's middleware cache off, and our own client has timeouts without one.
    const abort = isOwn && this.isRead ? undefined : new AbortController();
    let timer: NodeJS.Timeout | undefined;
    /** Set while a user's client is pausing before a retry of its own. */
    let pausedAfter: SdkFailure | undefined;
    let watched = false;
    let cutShort = false;

    try {
      return await new Promise((resolve, reject) => {
        const startTimer = (): void => {
          clearTimeout(timer);
          const left = this.deadline - performance.now() + 1;
          const timeout = abort ? Math.min(left, callTimeout) : left;
          timer = setTimeout(() => {
            cutShort = !pausedAfter && timeout === left;
            reject(pausedAfter ?? new NoAnswer('DynamoDB did not answer.'));
            abort?.abort();
          }, timerDelay(timeout));
        };
        if (!isOwn) {
          aroundEachRequest(command, async (request) => {
            if (abort?.signal.aborted) return request();
            [watched, pausedAfter] = [true, undefined];
            startTimer();
            return request().catch((failure: SdkFailure) => {
              if (!abort?.signal.aborted) this.note((pausedAfter = failure));
              throw failure;
            });
          });
        }
        startTimer();
        sdk.send(command, abort && { abortSignal: abort.signal }).then(resolve, reject);
      });
    } catch (error) {
      const failure = error as SdkFailure;
      this.note(failure, cutShort);
      // Retries that could not be watched may have hidden any failure.
      if (!watched && (failure.$metadata?.attempts ?? 1) > 1) this.mayBeApplied = true;
      throw failure;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Counts the failure, and says whether another try is worth making. */
  shouldRetry(failure: SdkFailure): boolean {
    const { retry } = MEANINGS[kindOf(failure)];
    if (retry !== 'briefly') return retry === 'untilDeadline';
    this.briefTries += failure.$metadata?.attempts ?? 1;
    return this.briefTries < BRIEF_TRIES;
  }

  private note(failure: SdkFailure, cutShort = false): void {
    const kind = kindOf(failure);
    this.mayBeApplied ||= MEANINGS[kind].mayBeApplied;
    this.mayStillArrive ||= kind === 'timedOut';
    if (!cutShort) this.lastFailure = failure;
  }
}

/** The middleware joins the command, not the client, and runs inside the client's retry loop. */
function aroundEachRequest(
  { middlewareStack }: Command,
  around: (request: () => Promise<unknown>) => Promise<unknown>,
): void {
  const middleware =
    (next: Handler): Handler =>
    (request) =>
      around(() => next(request));
  middlewareStack.add(middleware as never, { step: 'deserialize', priority: 'high' } as never);
}
