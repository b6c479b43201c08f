import { ALWAYS, holds } from '../dynamo/condition.js';
import { targetOf } from '../dynamo/edges.js';
import { idOfItem } from '../dynamo/ids.js';
import { addressOf, compareStored, type Item } from '../dynamo/item.js';
import type { RangePage, RangeRead } from '../dynamo/read-range.js';
import { rowOf } from '../dynamo/row.js';
import { LimitExceededError } from '../errors/exceptions.js';
import { adviceFor } from './explain.js';
import { IdWalk } from './id-walk.js';
import { isLastKey } from './key-conditions.js';
import { isScan, type ReadPlan } from './plan.js';
import type { Bounds, Match, Position } from './position.js';
import { effectiveOrdering, type Run } from './queries.js';
import { passingTests } from './selection.js';
import type { Session } from './session.js';

/** One call can bring tens of thousands of keys, whose items would not fit in memory together. */
const MAX_KEY_READS = 1000;

type Amount = Pick<RangeRead, 'limit' | 'countOnly'>;

export function walkOf(session: Session, plan: ReadPlan, bounds: Bounds = {}): Walk | IdWalk {
  const { sources } = plan;
  return sources ? new IdWalk(session, plan, sources, bounds) : new Walk(session, plan, bounds);
}

/** Reads a plan one call at a time, leaving it to the caller how much to ask for. */
export class Walk {
  private run: number;
  private after: Item | undefined;
  private readonly lastRun: number;
  private readonly descending: boolean;
  private stops: Promise<string[]> | undefined;
  private keysRead = false;

  constructor(
    private readonly session: Session,
    private readonly plan: ReadPlan,
    private readonly bounds: Bounds = {},
  ) {
    if (session.refusesScans && isScan(plan)) {
      throw new LimitExceededError('scans', `Scans are refused. ${adviceFor(plan)}`);
    }
    const { from, until, backward = false } = bounds;
    const [low = { run: 0 }, high = { run: plan.runs.length }] = backward
      ? [until, from]
      : [from, until];
    const highest = high.item ? high.run : high.run - 1;
    [this.run, this.lastRun] = backward ? [highest, low.run] : [low.run, highest];
    this.after = from?.item;
    this.descending = plan.descending !== backward;
  }

  get done(): boolean {
    if (this.plan.keys) return this.keysRead;
    return this.bounds.backward ? this.run < this.lastRun : this.run > this.lastRun;
  }

  /** Where another walk would go on from. */
  get position(): Position {
    if (this.after) return { run: this.run, item: this.after };
    return { run: this.bounds.backward ? this.run + 1 : this.run };
  }

  /** Reads up to `limit` items, and gives those that match. */
  async step(limit?: number): Promise<Match[]> {
    const { model, condition, linked } = this.plan.selection;
    const { run } = this;
    if (this.plan.keys) {
      this.keysRead = true;
      const ids = new Set(this.plan.keys.map((key) => idOfItem(model, key)));
      const rows = await Promise.all([...ids].map((id) => this.session.load(model, id)));
      const found = rows.flatMap((row) => (row && holds(condition, row._item) ? [row] : []));
      return this.passing(found.map((row) => ({ run, item: row._item, row })));
    }

    const { rest, index } = this.plan.runs[run]!;
    if (index?.projection) return this.passing(await this.stepProjected(limit));
    const { items } = await this.read({ limit });
    if (!linked) {
      const kept = rest === ALWAYS ? items : items.filter((item) => holds(rest, item));
      return this.passing(kept.map((item) => ({ run, item, row: rowOf(model, item) })));
    }
    const rows = await Promise.all(
      items.map((edge) => this.session.loadAfresh(model, targetOf(edge))),
    );
    return this.passing(
      rows.flatMap((row, at) =>
        row && holds(rest, row._item) ? { run, item: items[at], row } : [],
      ),
    );
  }

  /** Makes the next call, and moves on past what it read. */
  async read(options: Amount): Promise<RangePage> {
    const run = this.plan.runs[this.run]!;
    const { until } = this.bounds;
    const page =
      until?.item && until.run === this.run
        ? await this.readUntil(run, until.item, options.limit)
        : await this.readAfter(run, this.after, options);
    this.after = page.next;
    if (!page.next) this.run += this.bounds.backward ? -1 : 1;
    return page;
  }

  /** The index holds only a part of each item, so the rows are read by key. */
  private async stepProjected(limit = MAX_KEY_READS): Promise<Match[]> {
    const { session, plan, run } = this;
    const { model } = plan.selection;
    const { items } = await this.read({ limit });
    const rows = await Promise.all(
      items.map((entry) => session.loadAfresh(model, idOfItem(model, entry))),
    );
    return items.flatMap((item, at) => {
      const row = rows[at];
      return row && stillMatches(plan, plan.runs[run]!, item, row._item) ? { run, item, row } : [];
    });
  }

  private async readAfter(run: Run, after: Item | undefined, read: Amount): Promise<RangePage> {
    const { session, descending } = this;
    if (after && !run.index && isLastKey(run.sort, after, descending))
      return { items: [], count: 0, itemsRead: 0 };
    return session.readRange(run, {
      countOnly: read.countOnly,
      limit: read.limit,
      after,
      descending,
      advice: session.meter.costs && adviceFor(this.plan),
    });
  }

  /**
   * DynamoDB takes no end key, and the order of a Scan or of an index's ties cannot be worked out
   * here. So this reads unfiltered, up to the end key or, should that be gone, the item after it.
   */
  private async readUntil(run: Run, end: Item, limit: number | undefined): Promise<RangePage> {
    const unfiltered = { ...run, filter: ALWAYS };
    const address = (item: Item): string => addressOf(run.table, item);
    this.stops ??= this.readAfter(unfiltered, end, { limit: 1 }).then(({ items }) =>
      [end, ...items].map(address),
    );
    const stops = await this.stops;
    const page = await this.readAfter(unfiltered, this.after, { limit });
    const stop = page.items.findIndex(
      (item) => stops.includes(address(item)) || isBeyond(run, item, end, this.descending),
    );
    const reached = stop < 0 ? page.items : page.items.slice(0, stop);
    const items = reached.filter((item) => holds(run.filter, item));
    return { ...page, items, count: items.length, next: stop < 0 ? page.next : undefined };
  }

  private passing(matches: Match[]): Promise<Match[]> {
    return passingTests(this.session, this.plan.selection, matches);
  }
}

/** An index lags, so an item may no longer match, or may belong elsewhere in the order asked for. */
function stillMatches(plan: ReadPlan, run: Run, entry: Item, item: Item): boolean {
  const { key = ALWAYS, filter, rest, index } = run;
  if (![key, filter, rest].every((condition) => holds(condition, item))) return false;
  const sort = index?.sort?.name;
  if (!sort || compareStored(entry[sort], item[sort]) === 0) return true;
  return plan.sortsInMemory || effectiveOrdering(plan.selection).length === 0;
}

/** Whether an item sorts after the end key. Stops a Query that started beyond that key. */
function isBeyond({ key, table, index }: Run, item: Item, end: Item, descending: boolean): boolean {
  const { sort } = index ?? table;
  if (!key || !sort) return false;
  return compareStored(item[sort.name], end[sort.name]) * (descending ? -1 : 1) > 0;
}
