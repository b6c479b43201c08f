/**
 * Of writes that take numbers from one counter at once, only one can succeed. So those of one client
 * queue up, where they would otherwise all fail and retry. Correctness does not depend on it.
 */
import type { Client } from '../../dynamo/client.js';
import type { Channel } from '../../dynamo/send.js';
import { timerDelay } from '../../model/timer-delay.js';

/** The share of its remaining time that a write waits for its turn. After that it competes. */
const PATIENCE = 0.75;

/** By address, when the last write in that counter's queue will have ended. */
const queues = new WeakMap<Client, Map<string, Promise<void>>>();

export async function inTurn<Result>(
  { client, meter }: Channel,
  addresses: readonly string[],
  write: () => Promise<Result>,
): Promise<Result> {
  const ends = queues.get(client) ?? new Map<string, Promise<void>>();
  queues.set(client, ends);
  // A write joins all of its queues in one step, so no two can wait for each other.
  const ahead = Promise.all(addresses.flatMap((address) => ends.get(address) ?? []));
  let leave = (): void => undefined;
  const end = new Promise<void>((resolve) => (leave = resolve));
  for (const address of addresses) ends.set(address, end);

  let timer: NodeJS.Timeout | undefined;
  const longest = timerDelay(PATIENCE * (meter.deadline() - performance.now()));
  await Promise.race([ahead, new Promise((resolve) => (timer = setTimeout(resolve, longest)))]);
  clearTimeout(timer);
  try {
    return await write();
  } finally {
    leave();
    for (const address of addresses) if (ends.get(address) === end) ends.delete(address);
  }
}
