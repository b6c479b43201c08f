import type { Meter } from '../dynamo/meter.js';
import type { Usage } from './session.js';

/** A filtered list stops this far short of each limit, so that its nested fields can be read. */
const HEADROOM = 0.1;

const headroomOf = (limit: number): number => Math.floor(limit * HEADROOM);

const budgets = new WeakMap<Meter, SearchBudget>();

/** Runs one list's search with the budget of its operation, which may have several sessions. */
export function withBudget<Result>(
  meter: Meter,
  search: (budget: SearchBudget) => Promise<Result>,
): Promise<Result> {
  let budget = budgets.get(meter);
  if (!budget) budgets.set(meter, (budget = new SearchBudget(meter)));
  return budget.run(search);
}

/**
 * Divides what is left of an operation's limits among the lists that are filling their pages.
 * A `cost` is that of looking at one row, without the call that brings the rows.
 */
export class SearchBudget {
  private searches = 0;
  /** The most searches that have run together, since there last was none. */
  private peak = 0;
  private readonly reserved: Usage = { items: 0, calls: 0 };

  constructor(private readonly meter: Meter) {}

  async run<Result>(search: (budget: this) => Promise<Result>): Promise<Result> {
    this.peak = this.searches === 0 ? 1 : Math.max(this.peak, this.searches + 1);
    this.searches += 1;
    try {
      return await search(this);
    } finally {
      this.searches -= 1;
    }
  }

  /** How many more rows all the lists together may look at. */
  rowsLeft(cost: Usage): number {
    const { meter, reserved } = this;
    if (!meter.limited) return Infinity;
    const { limits } = meter;
    const items = meter.itemsLeft - reserved.items - headroomOf(limits.itemsRead);
    // One call brings the rows.
    const calls = meter.callsLeft - reserved.calls - headroomOf(limits.calls) - 1;
    if (calls < 0 || meter.shareUsed >= 1 - HEADROOM) return 0;
    const rows = Math.min(items / cost.items, cost.calls > 0 ? calls / cost.calls : Infinity);
    return Math.max(0, Math.floor(rows));
  }

  /** One list's part of `rowsLeft`. If the first to ask took it all, the others would have to stop. */
  share(cost: Usage): number {
    return Math.ceil(this.rowsLeft(cost) / this.searches);
  }

  /** What the average list has read, since the meter had `before` left. */
  averageSince(before: Usage): Usage {
    const { meter, peak } = this;
    return {
      items: (before.items - meter.itemsLeft) / peak,
      calls: (before.calls - meter.callsLeft) / peak,
    };
  }

  /** Keeps the cost of a read from the other lists until the meter has counted it. */
  async reserving<Result>(rows: number, cost: Usage, read: () => Promise<Result>): Promise<Result> {
    const [items, calls] = [Math.ceil(rows * cost.items), Math.ceil(rows * cost.calls) + 1];
    this.reserved.items += items;
    this.reserved.calls += calls;
    try {
      return await read();
    } finally {
      this.reserved.items -= items;
      this.reserved.calls -= calls;
    }
  }
}
