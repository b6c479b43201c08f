/** The built package under plain Node, whose loader is not that of the other tests. */
import { expect, test } from 'vitest';
import { ROOT, startNode } from '../cli/folder.js';
import { filesLoadedBy } from '../support/loaded-files.js';

const START = `
  import { allow, createServer, model } from 'dynagraph';
  const server = createServer({ models: [model('Shelf', { attributes: {}, access: [allow.public()] })] });
  const [method, body] = ['POST', '{"query":"{ __typename }"}'];
  const headers = { 'content-type': 'application/json' };`;

test.each([
  [
    'fetch',
    `(await server.fetch(new Request('http://localhost', { method, headers, body }))).status`,
  ],
  ['lambda', `(await server.lambda({ httpMethod: method, headers, body })).statusCode`],
])('%s answers a request that comes while the server still loads', async (_, status) => {
  const program = `${START} console.log(${status}); await server.close();`;
  const { code, all } = await startNode(['--input-type=module', '-e', program], { cwd: ROOT })
    .ended;
  expect(all).toMatch(/^\S*200\S*$/m);
  expect(code).toBe(0);
});

test.each([
  ['is not loaded by a program that does not trace', '', false],
  [
    'is loaded once a tracer is registered',
    `globalThis[Symbol.for('opentelemetry.js.api.1')] = { trace: {} };`,
    true,
  ],
])("OpenTelemetry's API %s", async (_, register, isLoaded) => {
  const program = `${START} ${register}
    await server.lambda({ httpMethod: method, headers, body });
    await server.close();`;
  const loaded = await filesLoadedBy(program, ROOT);
  expect(loaded).toContain('@apollo');
  expect(loaded.includes('@opentelemetry')).toBe(isLoaded);
});
