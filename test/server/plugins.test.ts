import { once } from 'node:events';
import { createServer } from 'node:http';
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { ApolloServerPluginDisableSuggestions } from '@apollo/server/plugin/disableSuggestions';
import { ApolloServerPluginInlineTrace } from '@apollo/server/plugin/inlineTrace';
import { GraphQLError, responsePathAsArray } from 'graphql';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { startEngine } from '../support/engine.js';
import { serverOn } from './app.js';
import { codes, post } from './client.js';
import { config, fill } from './compiled/app.js';

let engine;

function serverWith(changes) {
  const server = serverOn(engine, { ...config, auth: undefined, ...changes });
  onTestFinished(() => server.close());
  return server;
}

async function start(changes) {
  const server = serverWith(changes);
  const { url } = await server.listen({ port: 0 });
  return { ...server, ask: (query, headers = {}) => post(url, query, { headers }) };
}

beforeAll(async () => {
  engine = await startEngine();
  const server = serverOn(engine, config);
  await server.db.createTables();
  await fill(server.db);
  await server.close();
});
afterAll(() => engine.close());

const onRequest = (listener) => ({ requestDidStart: async () => listener });

test('a field hook sees each field once, in the tenth request as in the first', async () => {
  let paths;
  const willResolveField = ({ info }) => void paths.push(responsePathAsArray(info.path).join('.'));
  const { ask } = await start({
    plugins: [onRequest({ executionDidStart: async () => ({ willResolveField }) })],
  });
  for (let request = 0; request < 10; request++) {
    paths = [];
    await ask('{ shelf(id: "a") { name books(first: 1) { nodes { title } } } }');
    expect(paths).toEqual([
      'shelf',
      'shelf.name',
      'shelf.books',
      'shelf.books.nodes',
      'shelf.books.nodes.0.title',
    ]);
  }
});

test.each([
  ['by default', {}, true],
  ['beside a plugin that does not watch requests', { plugins: [{}] }, true],
  ['with compile: false', { compile: false }, false],
])('a repeated operation %s', async (_, changes, isCompiled) => {
  const { ask } = await start(changes);
  for (let request = 0; request < 4; request++) await ask('{ isCompiled }');
  expect((await ask('{ isCompiled }')).data).toEqual({ isCompiled });
});

test("a plugin gets the resolvers' context and the finished result, and may add to it", async () => {
  const plugin = {
    async requestDidStart({ contextValue: { identity, db } }) {
      const { name } = await db.Shelf.find('a');
      return {
        async willSendResponse({ response }) {
          Object.assign(response.body.singleResult.extensions, { id: identity.id, name });
          response.http.headers.set('x-plugin', 'yes');
        },
      };
    },
  };
  const auth = { authenticate: () => ({ id: 'ada' }) };
  const { ask } = await start({ plugins: [plugin], auth, costs: true });
  const { data, extensions, headers } = await ask('{ shelf(id: "a") { name } }');
  expect(extensions).toEqual({ id: 'ada', name: data.shelf.name, dynamodb: expect.any(Array) });
  expect(headers['x-plugin']).toBe('yes');
});

test('a plugin may refuse an operation, and its own faults are masked and logged', async () => {
  const didResolveOperation = async ({ operationName }) => {
    if (operationName === 'Faulty') throw new Error('A private detail');
    throw new GraphQLError('Slow down.', { extensions: { code: 'BUSY', http: { status: 429 } } });
  };
  const { ask, lines } = await start({ plugins: [onRequest({ didResolveOperation })] });
  const refused = await ask('{ isCompiled }');
  expect([refused.status, codes(refused)]).toEqual([429, ['BUSY']]);
  const faulty = await ask('query Faulty { isCompiled }');
  expect([faulty.status, codes(faulty)]).toEqual([500, ['INTERNAL_SERVER_ERROR']]);
  expect(faulty.text).not.toContain('private');
  expect(lines.map(({ message }) => message)).toContain('A private detail');
});

test("Apollo's own plugins, which are otherwise off, can be added", async () => {
  const { ask } = await start({
    plugins: [
      ApolloServerPluginCacheControl({ defaultMaxAge: 60 }),
      ApolloServerPluginInlineTrace(),
    ],
  });
  const reply = await ask('{ shelf(id: "a") { name } }', {
    'apollo-federation-include-trace': 'ftv1',
  });
  expect(reply.headers['cache-control']).toBe('max-age=60, public');
  expect(Buffer.from(reply.extensions.ftv1, 'base64').toString()).toContain('shelf');
});

test("cache control keeps a known caller's reply out of shared caches", async () => {
  const { ask } = await start({
    plugins: [ApolloServerPluginCacheControl({ defaultMaxAge: 60 })],
    auth: { authenticate: () => ({ id: 'ada' }) },
  });
  const { headers } = await ask('{ shelf(id: "a") { name } }');
  expect(headers['cache-control']).toBe('max-age=60, private');
});

test("CORS adds to a plugin's vary header", async () => {
  const willSendResponse = async ({ response }) => void response.http.headers.set('vary', 'cookie');
  const cors = { origins: ['https://app.example.com'] };
  const { ask } = await start({ plugins: [onRequest({ willSendResponse })], cors });
  expect((await ask('{ isCompiled }')).headers.vary).toBe('cookie, origin');
});

test("Apollo's plugin that disables suggestions does so", async () => {
  const messages = [];
  for (const plugins of [[], [ApolloServerPluginDisableSuggestions()]]) {
    const { ask } = await start({ plugins });
    messages.push((await ask('{ isCompile }')).errors[0].message);
  }
  const unknown = 'Cannot query field "isCompile" on type "Query".';
  expect(messages).toEqual([`${unknown} Did you mean "isCompiled"?`, unknown]);
});

function faultyHook() {
  throw new Error('A private detail');
}

test.each([
  ['requestDidStart', { requestDidStart: faultyHook }],
  ['willSendResponse', onRequest({ willSendResponse: faultyHook })],
])('a fault in %s is masked, and logged with its stack', async (_, plugin) => {
  const { ask, lines } = await start({ plugins: [plugin] });
  const reply = await ask('{ isCompiled }');
  expect([reply.status, codes(reply)]).toEqual([500, ['INTERNAL_SERVER_ERROR']]);
  expect(reply.text).not.toContain('private');
  expect(JSON.stringify(lines.filter(({ level }) => level === 'error'))).toContain('faultyHook');
});

test('a plugin starts before the server listens, and stops with it', async () => {
  const events = [];
  const serverWillStart = async () => {
    await new Promise((resolve) => setTimeout(resolve, 20));
    events.push('started');
    return { serverWillStop: async () => void events.push('stopped') };
  };
  const { close } = await start({ plugins: [{ serverWillStart }] });
  expect(events).toEqual(['started']);
  await close();
  expect(events).toEqual(['started', 'stopped']);
});

test('a plugin that fails to start stops listen, and fails the requests and health checks of other hosts', async () => {
  const server = serverWith({
    plugins: [{ serverWillStart: () => Promise.reject(new Error('No licence.')) }],
  });
  await expect(server.listen({ port: 0 })).rejects.toThrow('A plugin failed to start: No licence.');
  expect(server.lines.filter(({ level }) => level === 'error')).toMatchObject([
    {
      message: 'A plugin failed to start: No licence.',
      stack: expect.stringContaining('plugins.test'),
    },
  ]);
  const headers = { 'content-type': 'application/json' };
  const reply = await server.lambda({
    httpMethod: 'POST',
    headers,
    body: '{"query":"{ __typename }"}',
  });
  expect(reply.statusCode).toBe(500);
  expect(reply.body).not.toContain('licence');

  const http = createServer(server.handler).listen(0, '127.0.0.1');
  onTestFinished(() => void http.close());
  await once(http, 'listening');
  const url = `http://127.0.0.1:${http.address().port}/healthz`;
  expect([
    (await server.lambda({ path: '/healthz' })).statusCode,
    (await server.fetch(new Request(url))).status,
    (await fetch(url)).status,
  ]).toEqual([503, 503, 503]);
});

const healthOf = {
  async lambda(server) {
    const { statusCode, body } = await server.lambda({ path: '/healthz' });
    return [statusCode, JSON.parse(body).status];
  },
  async fetch(server) {
    const response = await server.fetch(new Request('http://localhost/healthz'));
    return [response.status, (await response.json()).status];
  },
};

test.each(Object.keys(healthOf))(
  'a health check through %s fails with a plugin, even as the first call',
  async (host) => {
    const serverWillStart = async () => {
      await new Promise((resolve) => setImmediate(resolve));
      throw new Error('No licence.');
    };
    const server = serverWith({ plugins: [{ serverWillStart }] });
    expect(await healthOf[host](server)).toEqual([503, 'failed']);
  },
);

test('the health check says that a slow plugin is starting, and passes once it has started', async () => {
  let finish;
  const starting = new Promise((resolve) => (finish = resolve));
  const server = serverWith({ plugins: [{ serverWillStart: () => starting }] });
  onTestFinished(() => finish());
  expect(await healthOf.lambda(server)).toEqual([503, 'starting']);
  finish();
  expect(await healthOf.lambda(server)).toEqual([200, 'ok']);
});

const askTypename = (server) =>
  server.fetch(
    new Request('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: '{ __typename }' }),
    }),
  );

test('a request waits for a slow plugin, and one that was refused meanwhile is never run', async () => {
  let finish;
  const starting = new Promise((resolve) => (finish = resolve));
  const requestDidStart = vi.fn(async () => undefined);
  const server = serverWith({
    plugins: [{ serverWillStart: () => starting, requestDidStart }],
    limits: { milliseconds: 300 },
  });
  onTestFinished(() => finish());

  const refused = await askTypename(server);
  expect(refused.status).toBe(503);
  expect((await refused.json()).errors).toEqual([
    { message: 'The server is still starting.', extensions: { code: 'UNAVAILABLE' } },
  ]);

  const waiting = askTypename(server);
  setTimeout(finish, 20);
  expect(await (await waiting).json()).toEqual({ data: { __typename: 'Query' } });
  expect(requestDidStart).toHaveBeenCalledOnce();
});

test('a request that waits for a plugin is under way, so close lets it end', async () => {
  let finish;
  const starting = new Promise((resolve) => (finish = resolve));
  const authenticate = vi.fn(() => null);
  const server = serverWith({
    plugins: [{ serverWillStart: () => starting }],
    auth: { authenticate },
  });
  onTestFinished(() => finish());
  const waiting = askTypename(server);
  await vi.waitFor(() => expect(authenticate).toHaveBeenCalled());
  const closed = server.close();
  finish();
  expect(await (await waiting).json()).toEqual({ data: { __typename: 'Query' } });
  await closed;
});

test('close while listen waits for a plugin leaves no port open', async () => {
  const probe = serverWith({});
  const { url } = await probe.listen({ port: 0 });
  await probe.close();

  let finish;
  const starting = new Promise((resolve) => (finish = resolve));
  const server = serverWith({ plugins: [{ serverWillStart: () => starting }] });
  const listening = server.listen({ port: Number(new URL(url).port) });
  const closed = server.close();
  finish();
  await expect(listening).rejects.toThrow('The server was closed before it could listen.');
  await closed;
  await expect(fetch(url)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
});

test('what is no plugin is refused with the config', () => {
  for (const plugin of [ApolloServerPluginInlineTrace, null, Promise.resolve({})]) {
    expect(() => serverWith({ plugins: [plugin] })).toThrow(/plugins.*Apollo Server plugin/);
  }
  expect(() => serverWith({ plugins: [{ async didResolveOperation() {} }] })).toThrow(
    'didResolveOperation belongs in the object that requestDidStart returns',
  );
  expect(() => serverWith({ compile: 'no' })).toThrow(/compile/);
});
