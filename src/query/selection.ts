import { allOf, ALWAYS, holds, type Condition } from '../dynamo/condition.js';
import { idOfValues } from '../dynamo/ids.js';
import type { Row } from '../dynamo/row.js';
import type { HasChildren, ManyToMany, Model } from '../model/definition.js';
import { ONLY_CHILD_ID } from '../model/reserved.js';
import { refersTo } from './filter.js';
import type { IdSource, ParentSource } from './id-source.js';
import type { Ordering } from './order.js';
import type { Session } from './session.js';

/** Which rows are wanted, with nothing said of how to get them. */
export interface Selection {
  readonly model: Model;
  readonly condition: Condition;
  readonly ordering: Ordering;
  readonly limit?: number;
  /** An attribute that the condition fixes, and whose partition is the best one to read. */
  readonly within?: string;
  /**
   * The attributes whose values the server has looked up, such as the caller's tenants. No other
   * partition is read, and the next page may find other values.
   */
  readonly confinedBy?: readonly string[];
  /** Only the rows that share an edge with this record. */
  readonly linked?: { readonly relation: ManyToMany; readonly id: string };
  /** Only the rows that a record's children point at. Given ids, it looks for no others. */
  readonly through?: (ids?: readonly string[]) => IdSource;
  /** Tests on related records, which every row must pass. */
  readonly related?: readonly RelatedTest[];
  /** A test on each row that no condition can express, such as a custom access rule. */
  readonly visible?: (row: Row) => Promise<boolean>;
}

export interface RelatedTest {
  /** The rows that pass. The caller must be allowed to read all of `rows`. */
  keep(session: Session, rows: readonly Row[]): Promise<readonly Row[]>;
  /** About how many calls it makes for each row, besides key reads in batches. */
  readonly callsPerRow: number;
  /** The ids of exactly the rows that pass, if keys lead to them from the related records. */
  sources(): readonly IdSource[] | undefined;
  /** Whether its sources are a better start than the partitions of the rows' own table. */
  readonly isSelective: boolean;
  /** The parents of exactly the rows that pass, if keys lead to them. */
  parents(): ParentSource | undefined;
}

export function selectAll(model: Model): Selection {
  return { model, condition: ALWAYS, ordering: [] };
}

export function selectRelated(relation: HasChildren | ManyToMany, id: string): Selection {
  const model = relation.target;
  if (relation.kind === 'hasAndBelongsToMany') {
    return { model, condition: ALWAYS, ordering: [], linked: { relation, id } };
  }
  const name = relation.inverse.foreignKey;
  return { model, condition: refersTo(model, name, [id]), ordering: [], within: name };
}

export function narrow(selection: Selection, condition: Condition): Selection {
  return { ...selection, condition: allOf([selection.condition, condition]) };
}

/** The id that the child of a `hasOne` has, if there is one. */
export function onlyChildId(
  { target, inverse }: HasChildren,
  parentId: string | undefined,
): string {
  return idOfValues(target, { [inverse.foreignKey]: parentId, ownId: ONLY_CHILD_ID }) ?? '';
}

/** Whether a row passes all that the selection tests. A link to another record is not read again. */
export async function admits(session: Session, selection: Selection, row: Row): Promise<boolean> {
  if (!holds(selection.condition, row._item)) return false;
  return (await passingTests(session, selection, [{ row }])).length > 0;
}

/** Those whose rows pass the tests that no condition can express. */
export async function passingTests<Each extends { readonly row: Row }>(
  session: Session,
  { visible, related = [] }: Pick<Selection, 'visible' | 'related'>,
  candidates: Each[],
): Promise<Each[]> {
  let passing = candidates;
  if (visible) {
    const verdicts = await Promise.all(passing.map(({ row }) => visible(row)));
    passing = passing.filter((_, index) => verdicts[index]);
  }
  for (const test of related) {
    const rows = passing.map(({ row }) => row);
    const kept = new Set(await test.keep(session, rows));
    passing = passing.filter(({ row }) => kept.has(row));
  }
  return passing;
}
