/** Fills a page from a plan that gives its order, with as few calls and spare items as it can. */
import { partsOf } from '../dynamo/condition.js';
import type { ReadPlan } from './plan.js';
import type { Bounds, Match, Position } from './position.js';
import type { Run } from './queries.js';
import { FIRST_MEMBERS } from './related/members.js';
import { withBudget } from './search-budget.js';
import type { Session, Usage } from './session.js';
import { walkOf } from './walk.js';

export interface Found {
  /** In reading order, with one beyond the page's size if the list goes on. */
  readonly matches: Match[];
  /** Where the search was, if the read limit ended it before the page was full. */
  readonly stoppedAt?: Position;
}

/** Reads in key order until the page is full, the data ends or the read limit does. */
export function search(
  session: Session,
  plan: ReadPlan,
  size: number,
  bounds: Bounds,
): Promise<Found> {
  const filtered = isFiltered(plan);
  const cost = costPerItem(plan);
  // Only reading tells how many related records a row has.
  const used: Usage = { items: 0, calls: 0 };
  const { meter } = session;
  const measures = cost.calls > 0 && meter.limited;

  return withBudget(meter, async (budget) => {
    const walk = walkOf(measures ? session.counting(used) : session, plan, bounds);
    let matches: Match[] = [];
    for (let read = 0; matches.length <= size && !walk.done;) {
      const missing = size + 1 - matches.length;
      const dropping = filtered || read > matches.length + size;
      const wanted = dropping ? nextLimit(missing, matches.length, read) : missing;
      // The first read is always made, so that an operation with nothing left fails outright.
      const allowed = read === 0 ? budget.rowsLeft(cost) || wanted : budget.share(cost);
      if (allowed === 0) return { matches, stoppedAt: walk.position };
      const limit = Math.min(wanted, allowed);
      const step = (): Promise<Match[]> => walk.step(limit);
      const before = { items: meter.itemsLeft, calls: meter.callsLeft };
      matches = matches.concat(await (read === 0 ? step() : budget.reserving(limit, cost, step)));
      read += limit;
      if (!measures) continue;
      // Only the meter sees the reads that go around the list's session, as an access rule's do.
      for (const usage of [used, budget.averageSince(before)]) raiseCost(cost, usage, limit);
      used.items = used.calls = 0;
    }
    return { matches };
  });
}

/** The items are doubled, as the next rows may have more. One call brought the rows themselves. */
function raiseCost(cost: Usage, used: Usage, rows: number): void {
  cost.items = Math.max(cost.items, (2 * used.items) / rows);
  cost.calls = Math.max(cost.calls, (used.calls - 1) / rows);
}

/** What one item of a step may cost, with the reads that it leads to. */
function costPerItem({ selection, runs, sources }: ReadPlan): Usage {
  const { visible, linked, related = [] } = selection;
  const calls = related.reduce((total, test) => total + test.callsPerRow, 0);
  // An edge or a child costs a second read, for its target. An access rule may read a parent.
  // An entry of an index that holds only a part of its item costs one more.
  const projected = runs.some(({ index }) => index?.projection);
  const own = (linked || sources || visible ? 2 : 1) + Number(projected);
  return { calls, items: own + related.length + calls * FIRST_MEMBERS };
}

/** Whether rows are likely to be dropped. The test for expiry does not count: nearly all pass it. */
function isFiltered({ selection, runs, answered }: ReadPlan): boolean {
  const { visible, related = [], model } = selection;
  if (visible || related.some((test) => test !== answered)) return true;
  const tests = ({ filter, rest }: Run): number => partsOf(filter).length + partsOf(rest).length;
  return runs.some((run) => tests(run) > (model.expiresAt ? 1 : 0));
}

/**
 * DynamoDB's `Limit` applies before the filter, and what is dropped is paid for. So this asks for a
 * quarter more than the matches so far suggest, and at least doubles what has been read.
 */
function nextLimit(missing: number, found: number, read: number): number {
  // With no match rate yet, a small page reads ahead: a few items cost less than a second call.
  if (read === 0) return Math.max(missing, Math.min(4 * missing, 100));
  const likely = Math.ceil((1.25 * missing * read) / found);
  return Math.min(Math.max(likely, read), 4 * read);
}
