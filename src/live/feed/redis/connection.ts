import type { createClient } from '@redis/client';
import { SetupError, UnavailableError } from '../../../errors/exceptions.js';

/** A Redis that is silent for this long is taken for gone. */
const REPLY_TIMEOUT = 5000;
const REFUSAL = /^(WRONGPASS|NOAUTH|NOPERM|ERR (AUTH|invalid password|DB index|unknown command))/;

interface Client {
  readonly isOpen: boolean;
  connect(): Promise<unknown>;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
}

/** Gives a function that makes connections, none of which is opened until it is used. */
export async function loadRedis(url: string): Promise<() => RedisConnection> {
  // Only inside `try` do webpack and Next.js let an import be missing when they bundle.
  try {
    const { createClient } = await import('@redis/client');
    return () => new RedisConnection(createClient, url);
  } catch (cause) {
    if (!(cause as NodeJS.ErrnoException).code?.endsWith('MODULE_NOT_FOUND')) throw cause;
    const message = 'live.redis needs the package @redis/client. Run "npm install @redis/client".';
    throw new SetupError(message, { cause });
  }
}

/**
 * One connection, made anew by the first command after a failure. No command is queued for later
 * or sent twice, so a caller always learns that Redis was away.
 */
export class RedisConnection {
  private current: { client: Client; ready: Promise<unknown> } | undefined;
  private isClosed = false;

  constructor(
    private readonly create: typeof createClient,
    private readonly url: string,
  ) {}

  async send<Reply>(...command: (string | number)[]): Promise<Reply> {
    if (this.isClosed) throw this.explain(new Error('the connection is closed'));
    if (!this.current?.client.isOpen) this.current = this.open();
    const { client, ready } = this.current;
    let timer: NodeJS.Timeout | undefined;
    try {
      const reply = await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error('it did not answer')), REPLY_TIMEOUT);
        ready.then(() => client.sendCommand(command.map(String))).then(resolve, reject);
      });
      return reply as Reply;
    } catch (error) {
      if (client.isOpen) client.destroy();
      throw this.explain(error);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.isClosed = true;
    if (this.current?.client.isOpen) this.current.client.destroy();
  }

  private open(): NonNullable<typeof this.current> {
    try {
      const client = this.create({ url: this.url, RESP: 2, socket: { reconnectStrategy: false } });
      // A failure also rejects the commands under way, which is where it is handled.
      client.on('error', () => undefined);
      return { client, ready: client.connect() };
    } catch (error) {
      throw new SetupError(`live.redis is no Redis URL (${this.messageOf(error)}).`);
    }
  }

  /** The failure is not kept as the cause, since Redis can quote a command's arguments. */
  private explain(error: unknown): Error {
    const message = this.messageOf(error);
    const redis = `Redis at ${new URL(this.url).host}`;
    return REFUSAL.test(message)
      ? new SetupError(`${redis} refused this server (${message}). Check live.redis.`)
      : new UnavailableError(undefined, `${redis} failed (${message}). Subscriptions wait for it.`);
  }

  private messageOf(error: unknown): string {
    const { message, code = 'no reason given' } = error as NodeJS.ErrnoException;
    // Redis quotes arguments only after these words, and may cut them short.
    return (message || code).replace(/,? with args beginning with.*/s, '');
  }
}
