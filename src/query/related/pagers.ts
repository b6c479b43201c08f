/** The lists that related filters read many of, side by side. */
import { allOf, type Condition } from '../../dynamo/condition.js';
import { edgesFrom, targetOf } from '../../dynamo/edges.js';
import { isKeyText } from '../../dynamo/ids.js';
import type { Item } from '../../dynamo/item.js';
import type { Row } from '../../dynamo/row.js';
import type { ManyToMany } from '../../model/definition.js';
import { KEY_BYTES } from '../../model/keys.js';
import type { IdRange, Pager } from '../id-source.js';
import type { ReadPlan } from '../plan.js';
import type { Session } from '../session.js';
import { walkOf } from '../walk.js';

/** The ids that a record is linked to. */
export function edgePager(
  session: Session,
  relation: ManyToMany,
  id: string,
  { after = '', descending }: IdRange = { descending: false },
): Pager<string> {
  const edges = edgesFrom(relation, id);
  const beyond: Condition[] = isKeyText(relation.edges.sort!, after, KEY_BYTES.sort)
    ? [{ op: descending ? 'lt' : 'gt', name: 'target', value: { S: after } }]
    : [];
  const range = { ...edges, key: allOf([edges.key!, ...beyond]) };
  let start: Item | undefined;
  const pager = {
    done: false,
    async next(limit: number): Promise<string[]> {
      const page = await session.readRange(range, { limit, descending, after: start });
      [start, pager.done] = [page.next, !page.next];
      return page.items.map(targetOf);
    },
  };
  return pager;
}

/** The rows of a plan, in the order in which they are read. */
export function rowPager(session: Session, plan: ReadPlan): Pager<Row> {
  const walk = walkOf(session, plan);
  return {
    get done() {
      return walk.done;
    },
    next: async (limit) => (await walk.step(limit)).map(({ row }) => row),
  };
}

export function mapPager<From, To>(pager: Pager<From>, convert: (page: From[]) => To[]): Pager<To> {
  return {
    get done() {
      return pager.done;
    },
    next: async (limit) => convert(await pager.next(limit)),
  };
}

export function listPager<Each>(list: Each[]): Pager<Each> {
  return {
    get done() {
      return list.length === 0;
    },
    next: (limit) => Promise.resolve(list.splice(0, limit)),
  };
}
