/** Finds the ids of records from the far end of a relation. */
import { ALWAYS, type Condition } from '../../dynamo/condition.js';
import { compareStored } from '../../dynamo/item.js';
import type { Row } from '../../dynamo/row.js';
import type { BelongsTo, ManyToMany } from '../../model/definition.js';
import { keyTypeOf } from '../../model/keys.js';
import type { MaybePromise } from '../../model/maybe-promise.js';
import { explain } from '../explain.js';
import type { IdSource, ParentSource } from '../id-source.js';
import { planRead } from '../plan.js';
import { readyPlan } from '../ready-plan.js';
import type { ReadPolicy } from '../read-policy.js';
import { allRows } from '../rows.js';
import { narrow, type Selection } from '../selection.js';
import { edgePager, listPager, mapPager, rowPager } from './pagers.js';

/** The ids that the readable ones of some children hold in a reference. */
export function referencedBy(
  children: Selection,
  { model, foreignKey: name }: BelongsTo,
  policy: ReadPolicy | undefined,
): IdSource {
  const idsIn = (rows: Row[]): string[] =>
    rows.map((row) => row[name]).filter((id) => typeof id === 'string');
  // Numbers sort otherwise than the ids that they stand for.
  const isText = keyTypeOf(model.attributes.get(name)!.type) === 'S';
  return {
    describe: () => explain(planRead(children)),
    async open(session, { after, descending }) {
      const readable = await restricted(children, policy);
      const beyond: Condition = after
        ? { op: descending ? 'lt' : 'gt', name, value: { S: after } }
        : ALWAYS;
      if (isText) {
        const ordered = { ...narrow(readable, beyond), ordering: [{ name, descending }] };
        const plan = await readyPlan(session, planRead(ordered));
        if (!plan.sortsInMemory) return [mapPager(rowPager(session, plan), idsIn)];
      }
      const rows = await allRows(session, readable);
      const ids = [...new Set(idsIn(rows))];
      ids.sort((a, b) => compareStored({ S: a }, { S: b }));
      return [listPager(descending ? ids.reverse() : ids)];
    },
  };
}

/** The ids of the records that are linked to the readable ones of some targets. */
export function linkedTo(
  targets: Selection,
  relation: ManyToMany,
  policy: ReadPolicy | undefined,
): IdSource {
  const back = { ...relation, side: relation.farSide, farSide: relation.side };
  return {
    describe: () => ({
      operation: 'Query',
      table: relation.edges.name,
      plan: `a partition for each ${relation.target.name} that matches`,
    }),
    async open(session, range) {
      const rows = await allRows(session, await restricted(targets, policy));
      return rows.map(({ id }) => edgePager(session, back, id, range));
    },
  };
}

/** The ids of the readable ones of some parents. */
export function parentsIn(
  parents: Selection,
  { foreignKey }: BelongsTo,
  policy: ReadPolicy | undefined,
): ParentSource {
  return {
    foreignKey,
    describe: () => explain(planRead(parents)),
    async ids(session) {
      const rows = await allRows(session, await restricted(parents, policy));
      return rows.map(({ id }) => id);
    },
  };
}

function restricted(selection: Selection, policy: ReadPolicy | undefined): MaybePromise<Selection> {
  return policy ? policy.restrict(selection, false) : selection;
}
