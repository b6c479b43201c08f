import type { Index, Table } from '../model/definition.js';
import { ALWAYS, type Condition } from './condition.js';
import { Expressions } from './expression.js';
import type { Item } from './item.js';
import { send, type Channel } from './send.js';
import { withModelNames, withStoredNames } from './stored-names.js';

/** A run of items: one partition of a table or index or, without a key condition, a whole table. */
export interface Range {
  readonly table: Table;
  readonly index?: Index;
  readonly key?: Condition;
  readonly filter: Condition;
}

export interface RangeRead {
  readonly descending?: boolean;
  readonly after?: Item;
  readonly limit?: number;
  readonly consistent?: boolean;
  readonly countOnly?: boolean;
  /** For a parallel Scan: which of how many parts of the table to read. */
  readonly segment?: { readonly index: number; readonly total: number };
  readonly advice?: string;
}

export interface RangePage {
  readonly items: Item[];
  readonly count: number;
  /** With those that the filter dropped. */
  readonly itemsRead: number;
  /** The key to continue from. The range ends only when this is absent, not at an empty page. */
  readonly next?: Item;
}

/** One Query or Scan. */
export async function readRange(
  channel: Channel,
  range: Range,
  read: RangeRead,
): Promise<RangePage> {
  const { table, index, key, filter } = range;
  const expressions = new Expressions(table.renames);
  const input = {
    TableName: table.name,
    IndexName: index?.name,
    KeyConditionExpression: key && expressions.condition(key),
    FilterExpression: expressions.condition(filter),
    ...expressions.placeholders(),
    ScanIndexForward: key && !read.descending,
    ExclusiveStartKey: read.after && withStoredNames(table, read.after),
    Limit: read.limit,
    Segment: read.segment?.index,
    TotalSegments: read.segment?.total,
    ConsistentRead: Boolean(read.consistent && (index?.local ?? true)),
    Select: read.countOnly ? ('COUNT' as const) : undefined,
  };
  const reply = await send(channel, {
    operation: key ? 'Query' : 'Scan',
    input,
    tables: [table.name],
    plan: describeRange(range),
    advice: read.advice,
  });
  const { Items = [], Count = 0, ScannedCount = Count, LastEvaluatedKey } = reply;
  return {
    items: table.renames ? Items.map((item) => withModelNames(table, item)) : Items,
    count: Count,
    itemsRead: ScannedCount,
    next: LastEvaluatedKey && withModelNames(table, LastEvaluatedKey),
  };
}

export function describeRange({ index, key, filter }: Range): string {
  const source = index ? `a partition of the index ${index.name}` : 'a partition of the table';
  return (key ? source : 'the whole table') + (filter === ALWAYS ? '' : ', filtered');
}
