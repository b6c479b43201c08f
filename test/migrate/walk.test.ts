import { model } from 'dynagraph';
import { afterEach, expect, test, vi } from 'vitest';
import { deploy, range, scansOf, tablesWith, useWorld } from './deploy.js';

/** The clock moves only when something sleeps, so these tests take no time and depend on none. */
const clock = vi.hoisted(() => ({ now: 0 }));
vi.mock('node:timers/promises', async (actual) => ({
  ...(await actual()),
  setTimeout: async (delay) => void (clock.now += delay),
}));
afterEach(() => vi.restoreAllMocks());
useWorld();

async function checkAt(rate, notes) {
  const Note = model('Note', {});
  await tablesWith([Note], { notes });
  vi.spyOn(performance, 'now').mockImplementation(() => clock.now);
  const [started, said] = [clock.now, [] as string[]];
  await deploy(Note).check({ rate, report: (line) => said.push(line) });
  return { seconds: (clock.now - started) / 1000, said };
}

test('a walk keeps to its rate, in small pages, and tells the time left', async () => {
  const { seconds, said } = await checkAt(
    20,
    range(600).map((n) => ({ id: `${n}` })),
  );
  expect(seconds).toBeCloseTo(29, 0);
  expect(Math.max(...scansOf('notes').map(({ reply }) => reply.Count))).toBe(5);
  expect(said.at(-1)).toBe('notes: check each Note (600 read, done)');

  const [, read, left] = /\((\d+) read, about (\d+) s left\)/.exec(said[2])!.map(Number);
  expect(Math.abs(left - (600 - read) / 20)).toBeLessThan(5);
});

test('a large row counts once for each KB', async () => {
  const { seconds } = await checkAt(
    100,
    range(10).map((n) => ({ id: `${n}`, text: 'x'.repeat(51_000) })),
  );
  expect(seconds).toBeCloseTo(4, 0);
});
