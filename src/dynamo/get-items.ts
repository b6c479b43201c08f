import { setImmediate } from 'node:timers/promises';
import type { KeysAndAttributes } from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { UnavailableError } from '../errors/exceptions.js';
import type { Table } from '../model/definition.js';
import { addressOf, type Item } from './item.js';
import { Backoff } from './meter.js';
import { send, type Channel } from './send.js';
import { withModelNames, withStoredNames } from './stored-names.js';

/** How many calls of one batch may be under way together. */
export const CONCURRENCY = 32;

const BATCH_SIZE = 100;

export interface ItemKey {
  readonly table: Table;
  readonly key: Item;
}

/** Reads items of any tables by key, and answers in the order of the keys. */
export async function getItems(
  channel: Channel,
  keys: readonly ItemKey[],
  consistent: boolean,
): Promise<(Item | undefined)[]> {
  const [only] = keys;
  if (only && keys.length === 1) {
    const { table, key } = only;
    const input = {
      TableName: table.name,
      Key: withStoredNames(table, key),
      ConsistentRead: consistent,
    };
    const tables = [table.name];
    const reply = await send(channel, { operation: 'GetItem', input, tables, plan: 'by key' });
    return [reply.Item && withModelNames(table, reply.Item)];
  }

  const addresses = keys.map(({ table, key }) => addressOf(table, key));
  const distinct = [...new Map(keys.map((key, index) => [addresses[index], key])).values()];
  const found = new Map<string, Item>();
  await concurrently(inBatches(distinct, BATCH_SIZE), (batch) =>
    getBatch(channel, batch, consistent, found),
  );
  return addresses.map((address) => found.get(address));
}

/** `pMap` within `CONCURRENCY`. It is costly to set up, and most lists are too short to need it. */
export function concurrently<Each, Result>(
  list: readonly Each[],
  work: (each: Each) => Promise<Result>,
): Promise<Result[]> {
  if (list.length <= CONCURRENCY) return Promise.all(list.map((each) => work(each)));
  // Work that has ended keeps its slot until the event loop has read every reply that has arrived.
  // The next calls then start in one tick, which takes much less CPU, and lets loaders batch them.
  let repliesRead: Promise<void> | undefined;
  async function workAndWait(each: Each): Promise<Result> {
    const result = await work(each);
    await (repliesRead ??= setImmediate().then(() => (repliesRead = undefined)));
    return result;
  }
  return pMap(list, workAndWait, { concurrency: CONCURRENCY });
}

export function inBatches<Each>(list: readonly Each[], size: number): Each[][] {
  const length = Math.ceil(list.length / size);
  return Array.from({ length }, (_, batch) => list.slice(batch * size, (batch + 1) * size));
}

async function getBatch(
  channel: Channel,
  keys: readonly ItemKey[],
  consistent: boolean,
  found: Map<string, Item>,
): Promise<void> {
  const tables = new Map(keys.map(({ table }) => [table.name, table]));
  const ask = (name: string, Keys: Item[] = []): [string, KeysAndAttributes] => [
    name,
    { Keys, ConsistentRead: consistent },
  ];
  let wanted = [...tables.keys()].map((name) =>
    ask(
      name,
      keys
        .filter(({ table }) => table.name === name)
        .map(({ table, key }) => withStoredNames(table, key)),
    ),
  );

  let backoff = new Backoff(channel.meter);
  for (let isRetry = false; ; isRetry = true) {
    const asked = keyCount(wanted);
    const { Responses = {}, UnprocessedKeys = {} } = await send(channel, {
      operation: 'BatchGetItem',
      input: { RequestItems: Object.fromEntries(wanted) },
      tables: wanted.map(([name]) => name),
      plan: 'by key',
      isRetry,
    });
    for (const [name, items] of Object.entries(Responses)) {
      const table = tables.get(name)!;
      for (const stored of items) {
        const item = withModelNames(table, stored);
        found.set(addressOf(table, item), item);
      }
    }
    wanted = Object.entries(UnprocessedKeys).map(([name, { Keys }]) => ask(name, Keys));
    if (wanted.length === 0) return;

    const names = wanted.map(([name]) => `"${name}"`).join(' and ');
    const reason = `DynamoDB kept leaving keys of ${names} unread, as it does when throttling.`;
    const outage = new UnavailableError(undefined, reason);
    if (keyCount(wanted) < asked) {
      // After progress, the pauses start again from the shortest.
      channel.meter.recordDelay(outage, backoff.started);
      backoff = new Backoff(channel.meter);
    }
    await backoff.wait(outage);
  }
}

function keyCount(requests: readonly [string, KeysAndAttributes][]): number {
  return requests.reduce((count, [, { Keys = [] }]) => count + Keys.length, 0);
}
