/** Subscriptions, beside hand-written graphql-ws on the same feed. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { emit, root } from '../release.js';
import { median, percentile, printTable, ratioWithSpread } from '../report.js';
import { openChannel } from './live/channel.js';

const SERVERS = ['Dynagraph', 'Hand-written'];
const FULL = {
  sockets: 100,
  perSocket: 100,
  events: 500,
  warmUps: 10,
  turns: 5,
  writes: 25,
  crowd: 1000,
};
const SMOKE = { sockets: 3, perSocket: 3, events: 3, warmUps: 0, turns: 1, writes: 1, crowd: 5 };
/** Warming up ends early once it has taken this much of a server's CPU. */
const WARM_UP_MILLISECONDS = 3000;
const POLL_INTERVAL = 250;

const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const kilobytes = (bytes) => (bytes / 1024).toFixed(1);

export async function live({ smoke }) {
  // The package does not export the feed, so the hand-written server gets the modules one by one.
  emit(root, '--emitDeclarationOnly', 'false', '--outDir', join(root, 'bench/dist'));
  const size = smoke ? SMOKE : FULL;
  const { costs, ratios } = await distinctKeys(size);
  if (!smoke) {
    printTable('Subscriptions on distinct keys', costs);
    printTable('CPU for an event', ratios);
  }
  const crowds = [];
  for (const name of SERVERS) crowds.push(await oneQuery(name, size));
  if (smoke) return console.log(`${SERVERS.join(', ')}: subscribers get the same changes.`);
  printTable(`${size.crowd} subscribers to one query with a relation`, crowds);
}

/** Each event concerns one subscription, among few or many on the same number of sockets. */
async function distinctKeys(size) {
  const runs = [];
  for (const name of SERVERS) {
    for (const perSocket of [1, size.perSocket]) runs.push(await subscribe(name, perSocket, size));
  }
  for (const { channel, nextTopics } of runs) await warmUp(channel, nextTopics, size);
  for (let turn = 0; turn < size.turns; turn++) {
    for (const { channel, nextTopics, cpu } of runs)
      cpu.push(await channel.cpuPerEvent(nextTopics()));
  }

  const costs = [];
  for (const { channel, nextTopics, count, bytes, cpu } of runs) {
    const delays = [];
    while (delays.length < size.writes) {
      // A delivery follows a poll, so these waits spread the writes evenly between two polls.
      await sleep((POLL_INTERVAL * delays.length) / size.writes);
      delays.push(await channel.publish(nextTopics(1)));
    }
    await channel.close();
    costs.push({
      Server: channel.name,
      Subscriptions: count,
      'CPU ms an event': median(cpu).toFixed(2),
      'Heap KB each': count > size.sockets ? kilobytes(bytes) : '',
      'Delivery p50 ms': Math.round(median(delays)),
      'p95 ms': Math.round(percentile(delays, 0.95)),
    });
  }

  const [few, many, , peer] = runs;
  const against = (base) => ({
    [`Dynagraph with ${many.count}, against`]: `${base.channel.name} with ${base.count}`,
    Ratio: ratioWithSpread(many.cpu, base.cpu, 3),
  });
  return { costs, ratios: [against(peer), against(few)] };
}

async function warmUp(channel, nextTopics, { warmUps }) {
  for (let turn = 0, spent = 0; turn < warmUps && spent < WARM_UP_MILLISECONDS; turn++) {
    const topics = nextTopics();
    spent += topics.length * (await channel.cpuPerEvent(topics));
  }
}

async function subscribe(name, perSocket, { sockets, events }) {
  const channel = await openChannel(name);
  const count = sockets * perSocket;
  const join = (socket) => channel.audience.join(times(perSocket, (at) => `${socket}-${at}`));
  // The first socket makes the server load its code, which is no subscription's memory.
  await join(0);
  const before = await channel.heap();
  for (let socket = 1; socket < sockets; socket++) await join(socket);
  const bytes = ((await channel.heap()) - before) / (count - perSocket);
  let sent = 0;
  const nextTopic = () => `${++sent % sockets}-${Math.floor(sent / sockets) % perSocket}`;
  // An event that visits every subscription is so slow that a few make a turn.
  const perTurn = name === 'Hand-written' && perSocket > 1 ? Math.ceil(events / 25) : events;
  const nextTopics = (length = perTurn) => times(length, nextTopic);
  return { channel, count, bytes, nextTopics, cpu: [] };
}

/** Each event goes to every subscriber, each on a socket of its own, with the message's author. */
async function oneQuery(name, size) {
  const { crowd, turns } = size;
  const channel = await openChannel(name, { nested: true });
  const { audience, relay } = channel;
  async function event() {
    const [reads, start] = [relay.reads, performance.now()];
    const cpu = await channel.cpuPerEvent(['all']);
    return { cpu, delay: performance.now() - start, calls: relay.reads - reads };
  }

  await audience.join(['all']);
  const alone = await event();
  const before = await channel.heap();
  for (let joined = 1; joined < crowd; joined++) await audience.join(['all']);
  const bytes = ((await channel.heap()) - before) / (crowd - 1);
  await warmUp(channel, () => ['all'], size);
  const events = [];
  while (events.length < turns) events.push(await event());
  await channel.close();

  const calls = Math.max(...events.map((each) => each.calls));
  if (name === 'Dynagraph') assert.equal(calls, alone.calls, 'Subscribers did not share a read.');
  return {
    Server: name,
    'Calls with one': alone.calls,
    'Calls with all': calls,
    'CPU ms an event': Math.round(median(events.map(({ cpu }) => cpu))),
    'Last delivery ms': Math.round(median(events.map(({ delay }) => delay))),
    'Heap KB each, with its socket': kilobytes(bytes),
  };
}
