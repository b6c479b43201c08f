import type { Meter } from '../dynamo/meter.js';

/** What looking at one more item costs a filtered list. */
export interface StepCost {
  items: number;
  calls: number;
}

/** A filtered list stops this far short of each limit, so that its nested fields can be read. */
const HEADROOM = 0.1;

const budgets = new WeakMap<Meter, SearchBudget>();

/** By meter, as an operation may have several sessions. */
export function budgetOf(meter: Meter): SearchBudget {
  let budget = budgets.get(meter);
  if (!budget) budgets.set(meter, (budget = new SearchBudget(meter)));
  return budget;
}

/** Divides what is left of an operation's limits among the lists that are filling their pages. */
class SearchBudget {
  /** How many lists are being searched now. */
  searches = 0;
  /** How many rows were tested by their related records, in all the lists. */
  rowsTested = 0;
  private readonly reserved: StepCost = { items: 0, calls: 0 };

  constructor(private readonly meter: Meter) {}

  /** How many more items the lists may look at. At 0, a list ends its page early with a cursor. */
  stepsLeft(cost: StepCost): number {
    const { meter, reserved } = this;
    if (!meter.limited) return Infinity;
    if (meter.shareUsed >= 1 - HEADROOM) return 0;
    const { limits } = meter;
    const items = meter.itemsLeft - reserved.items - Math.floor(limits.itemsRead * HEADROOM);
    const calls = meter.callsLeft - reserved.calls - limits.calls * HEADROOM;
    const steps = Math.min(items / cost.items, cost.calls > 0 ? calls / cost.calls : Infinity);
    return Math.max(0, Math.floor(steps));
  }

  /** Reserves the cost of a read while it is in flight, so that concurrent lists share the limits. */
  async reserving<Result>(count: number, cost: StepCost, read: Promise<Result>): Promise<Result> {
    const [items, calls] = [Math.ceil(count * cost.items), count * cost.calls];
    this.reserved.items += items;
    this.reserved.calls += calls;
    try {
      return await read;
    } finally {
      this.reserved.items -= items;
      this.reserved.calls -= calls;
    }
  }
}
