/** `npm run bench [-- PART...]`, or `npm run bench -- --smoke` to compare only the answers. */
import { availableParallelism, cpus, totalmem } from 'node:os';
import { answers } from './parts/answers.js';
import { coldStart } from './parts/cold-start.js';
import { compare } from './parts/compare.js';
import { live } from './parts/live.js';
import { memory } from './parts/memory.js';
import { scaling } from './parts/scaling.js';
import { shortcut } from './parts/shortcut.js';
import { tracing } from './parts/tracing.js';
import { typeCheck } from './parts/type-check.js';
import { walks } from './parts/walks.js';
import { openStage } from './stage.js';
import { WORKLOADS } from './workloads.js';

const PARTS = new Map([
  ...Object.keys(WORKLOADS).map((workload) => [
    workload.toLowerCase().replace(' ', '-'),
    (stage) => compare(stage, workload),
  ]),
  ['scaling', () => scaling(openStage)],
  ['shortcut', shortcut],
  ['tracing', tracing],
  ['memory', memory],
  ['cold-start', coldStart],
  ['walks', walks],
  ['type-check', typeCheck],
  ['live', () => live({ smoke: false })],
]);

const smoke = process.argv.includes('--smoke');
const named = process.argv.slice(2).filter((argument) => argument !== '--smoke');
const unknown = named.find((name) => !PARTS.has(name));
if (unknown) {
  console.error(`"${unknown}" is not a part. Choose from: ${[...PARTS.keys()].join(', ')}.`);
  process.exit(1);
}

const gigabytes = Math.round(totalmem() / 2 ** 30);
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${gigabytes} GB, Node ${process.version}`,
);

const chosen = [...PARTS.keys()].filter((name) => named.length === 0 || named.includes(name));
// Subscriptions have servers and data of their own.
const stage = chosen.some((name) => name !== 'live') ? await openStage() : undefined;
if (stage) await answers(stage);
if (chosen.includes('live')) await live({ smoke: true });
for (const name of smoke ? [] : chosen) {
  const started = performance.now();
  await PARTS.get(name)(stage);
  console.log(`\n${name} took ${Math.round((performance.now() - started) / 1000)} s.`);
}
await stage?.close();
