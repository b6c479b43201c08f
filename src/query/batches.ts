import DataLoader from 'dataloader';
import { holds } from '../dynamo/condition.js';
import { concurrently, getItems } from '../dynamo/get-items.js';
import { keyOfId } from '../dynamo/ids.js';
import { readRange, type Range, type RangePage, type RangeRead } from '../dynamo/read-range.js';
import { rowOf, type Row } from '../dynamo/row.js';
import type { Channel } from '../dynamo/send.js';
import type { Model } from '../model/definition.js';
import { unexpired } from './expiry.js';

interface RowRequest {
  readonly model: Model;
  readonly id: string;
}

interface RangeRequest {
  readonly range: Range;
  readonly read: RangeRead;
}

/**
 * Gathers the DynamoDB reads of each tick, and caches nothing. A batch is answered as a whole, so it
 * holds only bare calls. Work that waited for another entry of its own batch, as a list waits for
 * the caller's memberships, would never end.
 */
export class Batches {
  /**
   * The key reads of one tick share a BatchGetItem, across tables. The session caches the rows:
   * DataLoader's cache would make a new promise for each hit, and a large reply is mostly hits.
   */
  readonly rows = new DataLoader<RowRequest, Row | null>((requests) => this.readRows(requests), {
    cache: false,
  });

  /**
   * DynamoDB has no batch Query, so the Queries of one tick run side by side. They are answered
   * together, which lets the key reads below them share a batch.
   */
  readonly ranges = new DataLoader<RangeRequest, RangePage>(
    (requests) => concurrently(requests, (request) => this.readRange(request).catch(asError)),
    { cache: false },
  );

  constructor(private readonly channel: Channel & { readonly consistent: boolean }) {}

  private async readRows(requests: readonly RowRequest[]): Promise<(Row | null)[]> {
    const keys = requests.map(({ model, id }) => {
      const key = keyOfId(model, id);
      return key && { table: model.table, key };
    });
    const possible = keys.filter((key) => key !== undefined);
    const items = await getItems(this.channel, possible, this.channel.consistent);
    let next = 0;
    return requests.map(({ model }, index) => {
      const item = keys[index] && items[next++];
      return item && holds(unexpired(model), item) ? rowOf(model, item) : null;
    });
  }

  private readRange({ range, read }: RangeRequest): Promise<RangePage> {
    const { meter, consistent } = this.channel;
    // One item past the operation's limit is enough to know that it was passed.
    const most = Math.min(read.limit ?? Infinity, Math.max(meter.itemsLeft, 0) + 1);
    const limit = Number.isFinite(most) ? most : undefined;
    return readRange(this.channel, range, { ...read, limit, consistent });
  }
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
