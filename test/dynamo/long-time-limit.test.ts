/** A user who wants no time limit sets one that is longer than a timer can hold. */
import { model } from 'dynagraph';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { useApp } from '../support/app.js';

const limits = { milliseconds: Number.MAX_SAFE_INTEGER };
const app = useApp({ models: [model('Note', { access: [] })], limits });
afterEach(() => vi.restoreAllMocks());

test('a slow read is waited for, and sent once', async () => {
  app.proxy.inject(() => sleep(20, undefined));
  expect(await app.callsOf(() => app.db.Note.findOrNull('none'))).toHaveLength(1);
});

test('a failed transaction sets no timer that would go off at once', async () => {
  const warn = vi.spyOn(process, 'emitWarning');
  await expect(app.db.transaction(() => Promise.reject(new Error('No.')))).rejects.toThrow('No.');
  expect(warn).not.toHaveBeenCalled();
});
