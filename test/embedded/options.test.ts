import { expect, onTestFinished, test, vi } from 'vitest';
import { startEmbeddedStore } from '../../src/embedded/index.js';

const start = startEmbeddedStore as (...given: unknown[]) => ReturnType<typeof startEmbeddedStore>;

test.each([
  [['.data'], /expected an object/],
  [[null], /expected an object/],
  [[{ dir: '.data' }], /unknown option "dir"/],
  [[{ directory: true }], /directory must be text/],
  [[{ port: 'abc' }], /port must be/],
  [[{ port: 65_536 }], /port must be/],
  [[{}, 8000], /one argument/],
])('the arguments %j are refused', async (given, message) => {
  await expect(start(...given)).rejects.toThrow(message);
});

test('a port may be digits, as from the environment', async () => {
  const store = await start({ port: '0', directory: undefined });
  expect(store.connection.endpoint).toMatch(/:\d+$/);
  await store.close();
});

test("a store closes under a test's fake timers", async () => {
  const store = await start();
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await store.close();
  vi.useRealTimers();
  await expect(fetch(store.connection.endpoint)).rejects.toThrow('fetch failed');
});
