/** Reads a record's children and edges for a delete: consistently, and one batch at a time. */
import { edgesFrom, targetOf } from '../../dynamo/edges.js';
import type { Item } from '../../dynamo/item.js';
import { readRange } from '../../dynamo/read-range.js';
import type { Row } from '../../dynamo/row.js';
import type { HasChildren, ManyToMany } from '../../model/definition.js';
import { batchesOf } from '../../query/rows.js';
import { selectRelated } from '../../query/selection.js';
import type { Session } from '../../query/session.js';

export async function* childrenOf(
  session: Session,
  relation: HasChildren,
  id: string,
  batchSize = 100,
): AsyncGenerator<Row[]> {
  const keyed = relation.target.table.partition.name === relation.inverse.foreignKey;
  for await (const rows of batchesOf(session, selectRelated(relation, id), batchSize)) {
    // An index may be behind, and show a child that has gone or moved.
    yield keyed ? rows : await stillChildren(session, relation, id, rows);
  }
}

/** The rows as they are now, without those that have left the parent. */
export async function stillChildren(
  session: Session,
  { target, inverse }: HasChildren,
  id: string,
  rows: readonly Row[],
): Promise<Row[]> {
  const current = await Promise.all(rows.map((row) => session.loadAfresh(target, row.id)));
  return current.flatMap((row) => (row?.[inverse.foreignKey] === id ? [row] : []));
}

/** The ids that a record is linked to, fifty at a time: with both directions, one transaction's worth. */
export async function* linkedIds(
  session: Session,
  relation: ManyToMany,
  id: string,
): AsyncGenerator<string[]> {
  let after: Item | undefined;
  do {
    const page = await readRange(session, edgesFrom(relation, id), {
      after,
      limit: 50,
      consistent: true,
    });
    if (page.items.length > 0) yield page.items.map(targetOf);
    after = page.next;
  } while (after);
}
