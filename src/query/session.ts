import type { Client } from '../dynamo/client.js';
import type { Meter } from '../dynamo/meter.js';
import type { Range, RangePage, RangeRead } from '../dynamo/read-range.js';
import type { Row } from '../dynamo/row.js';
import type { Channel } from '../dynamo/send.js';
import type { Model } from '../model/definition.js';
import type { MaybePromise } from '../model/maybe-promise.js';
import { Batches } from './batches.js';

export interface SessionOptions {
  readonly client: Client;
  readonly meter: Meter;
  readonly consistent: boolean;
  readonly refusesScans: boolean;
}

export interface Usage {
  items: number;
  calls: number;
}

interface Caches {
  rows: Map<string, Map<string, MaybePromise<Row | null>>>;
  primedRows: Map<string, Row[]>;
  reads: Map<string, unknown>;
  consistentTwin: Session | undefined;
}

/** Reads for one operation, and remembers what it has read. Nothing that it holds outlives it. */
export class Session implements Channel {
  readonly client: Client;
  readonly meter: Meter;
  /** A mutation turns this on for the rest of its operation. */
  consistent: boolean;
  readonly refusesScans: boolean;

  private readonly batches: Batches;

  constructor(
    options: SessionOptions,
    batches?: Batches,
    private readonly caches = emptyCaches(),
    private readonly usage?: Usage,
  ) {
    this.client = options.client;
    this.meter = options.meter;
    this.consistent = options.consistent;
    this.refusesScans = options.refusesScans;
    this.batches = batches ?? new Batches(this);
  }

  /** Loaders for the few reads that must be consistent in any operation. `forget` clears them too. */
  get consistently(): Session {
    if (this.consistent) return this;
    const { client, meter, refusesScans } = this;
    this.caches.consistentTwin ??= new Session({ client, meter, refusesScans, consistent: true });
    return this.caches.consistentTwin;
  }

  /** Null for a record that is missing or expired, and for an id that none could have. */
  load(model: Model, id: string): Promise<Row | null> {
    return Promise.resolve(this.loadCached(model, id));
  }

  /** Like `load`, but returns a cached row without a promise. */
  loadCached(model: Model, id: string): MaybePromise<Row | null> {
    return memoize(this.rowsOf(model), id, () => this.loadAfresh(model, id));
  }

  /** Like `load`, but past the cache, so that a long walk does not keep every row that it passes. */
  loadAfresh(model: Model, id: string): Promise<Row | null> {
    if (this.usage) this.usage.items += 1;
    return this.batches.rows.load({ model, id });
  }

  /** One Query or Scan, beside the others of this tick. */
  async readRange(range: Range, read: Omit<RangeRead, 'consistent'>): Promise<RangePage> {
    const page = await this.batches.ranges.load({ range, read });
    if (this.usage) {
      this.usage.calls += 1;
      this.usage.items += page.itemsRead;
    }
    return page;
  }

  /** Makes a read once for each name. */
  share<Result>(name: string, read: () => Promise<Result>): MaybePromise<Result> {
    return memoize(this.caches.reads, name, read) as MaybePromise<Result>;
  }

  /** Caches for one step of a walk. Only a walk that has a limit may keep the rows that it passes. */
  forStep(): Session {
    return this.meter.limited ? this : new Session(this, this.batches);
  }

  /** Shares these caches, and adds what it reads to `usage`. The meter cannot tell lists apart. */
  counting(usage: Usage): Session {
    return new Session(this, this.batches, this.caches, usage);
  }

  /** Keeps a row for later loads. Most are never loaded, so they are indexed only when `rowsOf` runs. */
  prime({ table }: Model, row: Row): void {
    const primed = this.caches.primedRows.get(table.name);
    if (primed) primed.push(row);
    else this.caches.primedRows.set(table.name, [row]);
  }

  /** Clears the caches. A write may have changed any row or list, through counters and cascades. */
  forget(): void {
    // New maps, or a read that is still under way would put its old result back.
    Object.assign(this.caches, emptyCaches());
  }

  private rowsOf({ table }: Model): Map<string, MaybePromise<Row | null>> {
    let known = this.caches.rows.get(table.name);
    if (!known) this.caches.rows.set(table.name, (known = new Map<string, never>()));
    const primed = this.caches.primedRows.get(table.name);
    if (!primed) return known;
    this.caches.primedRows.delete(table.name);
    for (const row of primed) if (!known.has(row.id)) known.set(row.id, row);
    return known;
  }
}

function emptyCaches(): Caches {
  return { rows: new Map(), primedRows: new Map(), reads: new Map(), consistentTwin: undefined };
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
