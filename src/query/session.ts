import DataLoader from 'dataloader';
import type { Client } from '../dynamo/client.js';
import { holds } from '../dynamo/condition.js';
import { concurrently, getItems } from '../dynamo/get-items.js';
import { keyOfId } from '../dynamo/ids.js';
import type { Meter } from '../dynamo/meter.js';
import { rowOf, type Row } from '../dynamo/row.js';
import type { Channel } from '../dynamo/send.js';
import type { Model } from '../model/definition.js';
import type { MaybePromise } from '../model/maybe-promise.js';
import { unexpired } from './expiry.js';

export interface SessionOptions {
  readonly client: Client;
  readonly meter: Meter;
  readonly consistent: boolean;
  readonly refusesScans: boolean;
}

interface RowRequest {
  readonly model: Model;
  readonly id: string;
}

/** The loaders of one operation. Nothing that they hold outlives it. */
export class Session implements Channel {
  readonly client: Client;
  readonly meter: Meter;
  /** A mutation turns this on for the rest of its operation. */
  consistent: boolean;
  readonly refusesScans: boolean;

  /** The key reads of one tick share a BatchGetItem, across tables. */
  private readonly rows = new DataLoader<RowRequest, Row | null>(
    (requests) => this.readRows(requests),
    { cache: false },
  );

  /**
   * DynamoDB has no batch Query, so the Queries of one tick run side by side. They are answered
   * together, which lets the key reads below them share a batch.
   */
  private readonly reads = new DataLoader<() => Promise<unknown>, unknown>(
    (reads) => concurrently(reads, (read) => read().catch(asError)),
    { cache: false },
  );

  // DataLoader's own cache makes a new promise for each hit, and a large reply is mostly hits.
  private readonly knownRows = new Map<string, Map<string, MaybePromise<Row | null>>>();
  private readonly primedRows = new Map<string, Row[]>();
  private knownReads = new Map<string, unknown>();
  private consistentTwin: Session | undefined;

  constructor(options: SessionOptions) {
    this.client = options.client;
    this.meter = options.meter;
    this.consistent = options.consistent;
    this.refusesScans = options.refusesScans;
  }

  /** Loaders for the few reads that must be consistent in any operation. `forget` clears them too. */
  get consistently(): Session {
    if (this.consistent) return this;
    const { client, meter, refusesScans } = this;
    return (this.consistentTwin ??= new Session({ client, meter, refusesScans, consistent: true }));
  }

  /** Null for a record that is missing or expired, and for an id that none could have. */
  load(model: Model, id: string): Promise<Row | null> {
    return Promise.resolve(this.loadCached(model, id));
  }

  /** Like `load`, but returns a cached row without a promise. */
  loadCached(model: Model, id: string): MaybePromise<Row | null> {
    return memoize(this.rowsOf(model), id, () => this.rows.load({ model, id }));
  }

  /** Like `load`, but past the cache, so that a long walk does not keep every row that it passes. */
  loadAfresh(model: Model, id: string): Promise<Row | null> {
    return this.rows.load({ model, id });
  }

  /** Answers when the other reads of this tick do, so that the key reads after them share a batch. */
  together<Result>(read: () => Promise<Result>): Promise<Result> {
    return this.reads.load(read) as Promise<Result>;
  }

  /** Batches a read with the others of this tick, and makes it once for each name. */
  share<Result>(name: string, read: () => Promise<Result>): MaybePromise<Result> {
    return memoize(this.knownReads, name, () => this.reads.load(read)) as MaybePromise<Result>;
  }

  /** Loaders for one step of a walk. Only a walk that has a limit may keep the rows that it passes. */
  forStep(): Session {
    return this.meter.limited ? this : new Session(this);
  }

  /** Keeps a row for later loads. Most rows get none, so a table's are indexed by its next load. */
  prime({ table }: Model, row: Row): void {
    const primed = this.primedRows.get(table.name);
    if (primed) primed.push(row);
    else this.primedRows.set(table.name, [row]);
  }

  /** Clears the caches. A write may have changed any row or list, through counters and cascades. */
  forget(): void {
    this.knownRows.clear();
    this.primedRows.clear();
    this.consistentTwin = undefined;
    // A new map, or a read that is still under way would put its old result back.
    this.knownReads = new Map();
  }

  private rowsOf({ table }: Model): Map<string, MaybePromise<Row | null>> {
    let known = this.knownRows.get(table.name);
    if (!known) this.knownRows.set(table.name, (known = new Map<string, never>()));
    const primed = this.primedRows.get(table.name);
    if (!primed) return known;
    this.primedRows.delete(table.name);
    for (const row of primed) if (!known.has(row.id)) known.set(row.id, row);
    return known;
  }

  private async readRows(requests: readonly RowRequest[]): Promise<(Row | null)[]> {
    const keys = requests.map(({ model, id }) => {
      const key = keyOfId(model, id);
      return key && { table: model.table, key };
    });
    const possible = keys.filter((key) => key !== undefined);
    const items = await getItems(this, possible, this.consistent);
    let next = 0;
    return requests.map(({ model }, index) => {
      const item = keys[index] && items[next++];
      return item && holds(unexpired(model), item) ? rowOf(model, item) : null;
    });
  }
}

function memoize<Value>(
  known: Map<string, MaybePromise<Value>>,
  name: string,
  read: () => Promise<Value>,
): MaybePromise<Value> {
  if (known.has(name)) return known.get(name)!;
  const reading = read().then((value) => {
    known.set(name, value);
    return value;
  });
  known.set(name, reading);
  return reading;
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
