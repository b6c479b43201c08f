/** Fills a page from a plan that gives its order, with as few calls and spare items as it can. */
import { partsOf } from '../dynamo/condition.js';
import type { ReadPlan } from './plan.js';
import type { Bounds, Match, Position } from './position.js';
import type { Run } from './queries.js';
import { FIRST_MEMBERS } from './related/members.js';
import { budgetOf, type StepCost } from './search-budget.js';
import type { Session } from './session.js';
import { walkOf } from './walk.js';

export interface Found {
  /** In reading order, with one beyond the page's size if the list goes on. */
  readonly matches: Match[];
  /** Where the search was, if the read limit ended it before the page was full. */
  readonly stoppedAt?: Position;
}

/** Reads in key order until the page is full, the data ends or the read limit does. */
export async function search(
  session: Session,
  plan: ReadPlan,
  size: number,
  bounds: Bounds,
): Promise<Found> {
  const budget = budgetOf(session.meter);
  budget.searches += 1;
  try {
    return await fillPage(session, plan, size, bounds);
  } finally {
    budget.searches -= 1;
  }
}

async function fillPage(
  session: Session,
  plan: ReadPlan,
  size: number,
  bounds: Bounds,
): Promise<Found> {
  const walk = walkOf(session, plan, bounds);
  const { meter } = session;
  const budget = budgetOf(meter);
  const filtered = isFiltered(plan);
  const cost = costPerItem(plan);

  let matches: Match[] = [];
  for (let round = 0, read = 0; matches.length <= size && !walk.done; round += 1) {
    const missing = size + 1 - matches.length;
    const dropping = filtered || read > matches.length + size;
    const wanted = dropping ? nextLimit(missing, matches.length, read) : missing;
    const left = budget.stepsLeft(cost);
    if (round > 0 && left === 0) return { matches, stoppedAt: walk.position };
    // The first round is always read, so that an operation with nothing left fails outright. After
    // it a list takes only its share, or what the first lists reserve would stop the others.
    const allowed = round === 0 ? left || wanted : Math.ceil(left / budget.searches);
    const limit = Math.min(wanted, allowed);
    const reserved = round === 0 ? 0 : limit;
    const { itemsLeft } = meter;
    const { rowsTested } = budget;
    matches = matches.concat(await budget.reserving(reserved, cost, walk.step(limit)));
    read += limit;
    // Only reading tells how many related records a row has. Doubled, as the next may have more.
    if (cost.calls > 0 && meter.limited) {
      // The meter also counts the items of lists that ran beside this one, so their rows count too.
      const rows = Math.max(limit, budget.rowsTested - rowsTested);
      cost.items = Math.max(cost.items, (2 * (itemsLeft - meter.itemsLeft)) / rows);
    }
  }
  return { matches };
}

/** What one item of a step may cost, with the reads that it leads to. */
function costPerItem({ selection, runs, sources }: ReadPlan): StepCost {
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
