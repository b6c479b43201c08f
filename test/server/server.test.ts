import { once } from 'node:events';
import { model } from 'dynagraph';
import { buildClientSchema, getIntrospectionQuery, parse, validate } from 'graphql';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { generatedExamples } from '../../src/server/graphiql/examples.js';
import { startEngine } from '../support/engine.js';
import { serverOn } from './app.js';
import { codes, JSON_TYPE, post, send } from './client.js';

let engine;
beforeAll(async () => {
  engine = await startEngine();
  const server = serverOn(engine);
  await server.db.createTables();
  await server.close();
});
afterAll(() => engine.close());

async function start(changes = {}, options = {}) {
  const server = serverOn(engine, changes, options);
  onTestFinished(() => server.close());
  return { ...server, ...(await server.listen({ port: 0 })) };
}
const browse = (url) => send(url, { method: 'GET', headers: { accept: 'text/html,*/*' } });
const faults = ({ lines }) => lines.filter(({ level }) => level === 'error');

describe('errors', () => {
  test.each([
    ['no JSON', '{"query'],
    ['no object', 'null'],
    ['no query', '{"variables":{}}'],
    ['a batch', '[{"query":"{ locale }"}]'],
    ['a query that is no text', '{"query":{}}'],
    ['variables that are no object', '{"query":"{ locale }","variables":"{}"}'],
    ['bad syntax', '{"query":"{ locale"}'],
    ['a bad character', '{"query":"{ ~ }"}'],
    ['an unknown field', '{"query":"{ constructor }"}'],
    ['a cycle of fragments', '{"query":"{ ...A } fragment A on Query { ...A }"}'],
    ['an unknown operation', '{"query":"{ locale }","operationName":"Other"}'],
    ['a subscription', '{"query":"subscription { locale }"}'],
    ['a missing variable', '{"query":"query ($id: ID!) { author(id: $id) { id } }"}'],
    [
      'a wrong variable',
      '{"query":"query ($a: ID!) { book(id: $a) { id } }","variables":{"a":{}}}',
    ],
    ['bytes that are not UTF-8', Buffer.from('{"query":"{ locale } # é"}', 'latin1')],
  ])('%s is BAD_USER_INPUT', async (_, body) => {
    const server = await start();
    const reply = await send(server.url, { headers: JSON_TYPE, body });
    expect(codes(reply)).toEqual(['BAD_USER_INPUT']);
    expect(reply.status).toBeLessThan(500);
    expect(reply.text).not.toContain('stacktrace');
    expect(faults(server)).toEqual([]);
  });

  test('a mutation by GET is refused', async () => {
    const { url } = await start();
    const query = encodeURIComponent('mutation { slowly(name: "a") }');
    const reply = await send(`${url}?query=${query}`, { method: 'GET', headers: JSON_TYPE });
    expect([reply.status, codes(reply)]).toEqual([405, ['BAD_USER_INPUT']]);
  });

  test('an unexpected one is masked and logged once, and a deliberate one passes', async () => {
    const server = await start();
    const reply = await post(
      server.url,
      '{ a: fails(how: "x") b: fails(how: "x") c: fails(how: "result") d: fails(how: "on purpose") }',
    );
    expect(codes(reply).sort()).toEqual([...Array(3).fill('INTERNAL_SERVER_ERROR'), 'MINE']);
    expect(reply.text).not.toContain('private');
    expect(faults(server)).toMatchObject([
      { message: 'A private detail', path: ['a'], stack: expect.stringContaining('app.ts') },
      { path: ['c'] },
    ]);
  });

  test('dev shows the message, and no stack', async () => {
    const { url } = await start({}, { dev: true });
    const [error] = (await post(url, '{ fails(how: "x") }')).errors;
    expect(error.message).toBe('A private detail');
    expect(error.extensions).toEqual({ code: 'INTERNAL_SERVER_ERROR' });
  });

  test('a missing table is UNAVAILABLE to the client and one line in the log', async () => {
    const server = await start({ tables: { prefix: 'absent_' } });
    const reply = await post(server.url, '{ author(id: "1") { id } }');
    expect(codes(reply)).toEqual(['UNAVAILABLE']);
    expect(reply.text).not.toContain('absent_');
    expect(faults(server)).toEqual([
      { level: 'error', message: expect.stringMatching(/^.*absent_authors.*tables apply.*$/) },
    ]);
  });
});

describe('a limit met while running', () => {
  const list = (name) => `${name}: authors(first: 5000) { totalCount nodes { id } }`;

  test("is reported once, without a query's partial data", async () => {
    const { url } = await start({ limits: { calls: 1 } });
    const fields = ['a', 'b', 'c'].map((id) => `${id}: books(where: {authorId: {eq: "${id}"}})`);
    const reply = await post(url, `{ locale ${fields.map((f) => `${f} { nodes { id } }`)} }`);
    expect(reply.errors).toMatchObject([{ extensions: { limit: 'calls' } }]);
    expect(reply.data).toBeNull();
    expect(codes(await post(url, `{ ${list('a')} ${list('b')} }`))).toEqual(['LIMIT_EXCEEDED']);
  });

  test('leaves a mutation the results of what it wrote', async () => {
    const { url } = await start();
    const create = (name) => `${name}: createAuthor(input: {name: "${name}"}) {
      errors { type } author { books(first: 5000) { nodes { id } } } }`;
    const reply = await post(url, `mutation { ${create('a')} ${create('b')} }`);
    expect(codes(reply)).toEqual(['LIMIT_EXCEEDED']);
    expect(reply.data).toMatchObject({ a: { errors: [] }, b: { errors: [] } });
  });

  test('ends a resolver that never would, and tells the log', async () => {
    const { url, lines } = await start({ limits: { milliseconds: 20 } });
    const { errors } = await post(url, '{ hangs }');
    expect(errors).toMatchObject([{ extensions: { limit: 'milliseconds' } }]);
    expect(lines[0]).toMatchObject({
      level: 'error',
      message: expect.stringMatching(/never have ended/),
    });
  });
});

test('the log names each operation, and holds no token, variable or literal', async () => {
  const server = await start();
  const query = 'query Find($id: ID!) { a: author(id: $id) { id } b: author(id: "S3") { id } }';
  await post(server.url, query, { variables: { id: 'S3' } });
  await post(server.url, query, { variables: { id: { S3: 1 } } });
  await post(server.url, '{ author(id: "S3" "S3") }');
  await post(server.url, query, { headers: { authorization: 'Bearer S3' } });
  expect(server.lines).toMatchObject([
    { message: 'request', status: 200, type: 'query', operation: 'Find' },
    { status: 400, codes: ['BAD_USER_INPUT'] },
    { status: 400 },
    { level: 'warn', message: 'A token was refused.' },
    { status: 401 },
  ]);
  expect(JSON.stringify(server.lines)).not.toContain('S3');
});

test('costs are shown under dev, and otherwise by option', async () => {
  const costs = async (...setup) =>
    (await post((await start(...setup)).url, '{ author(id: "1") { id } }')).extensions?.dynamodb;
  expect(await costs()).toBeUndefined();
  expect(await costs({ costs: true })).toMatchObject([{ table: 'authors' }]);
  expect(await costs({}, { dev: true })).toMatchObject([{ table: 'authors' }]);
});

test('introspection is on in production, at any depth limit, until it is turned off', async () => {
  vi.stubEnv('NODE_ENV', 'production');
  onTestFinished(() => void vi.unstubAllEnvs());
  const query = getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true });
  const { data } = await post((await start({ limits: { queryDepth: 2 } })).url, query);
  expect(buildClientSchema(data).getType('Author')).toBeDefined();

  const { url } = await start({ introspection: false });
  expect(new Set(codes(await post(url, query)))).toEqual(new Set(['BAD_USER_INPUT']));
  expect((await post(url, '{ __typename }')).data).toEqual({ __typename: 'Query' });
});

test('CORS is closed unless configured', async () => {
  const allowed = async (changes) => {
    const headers = { origin: 'https://app.test' };
    const reply = await post((await start(changes)).url, '{ locale }', { headers });
    return reply.headers['access-control-allow-origin'];
  };
  expect(await allowed({})).toBeUndefined();
  expect(await allowed({ cors: { origins: '*' } })).toBe('*');
  expect(() => serverOn(engine, { cors: { origins: '*', credentials: true } })).toThrow(/List the/);
});

describe('GraphiQL', () => {
  const examples = '# "</div><script>$&\n{ locale }';

  test('opens under dev on the examples, as text, and as an admin', async () => {
    const { text } = await browse((await start({ dev: { examples } }, { dev: true })).url);
    expect(text).toContain('# &#34;&#60;/div&#62;&#60;script&#62;$&#38;\n{ locale }');
    expect(text).toMatch(/x-dev-groups.*admin/);
    expect(text).not.toMatch(/https?:/);
  });

  test('is served in production only as a playground, without the dev settings', async () => {
    expect((await browse((await start()).url)).status).toBe(400);
    const { text } = await browse((await start({ playground: true, dev: { examples } })).url);
    expect(text).toContain('createAuthor');
    expect(text).not.toContain('x-dev-user');
  });

  test('has generated examples that work', async () => {
    const { url, schema } = await start();
    const query = generatedExamples(schema);
    expect(validate(schema, parse(query))).toEqual([]);
    const body = JSON.stringify({ query, operationName: 'CreateAuthor' });
    const { data } = await send(url, { headers: JSON_TYPE, body });
    expect(data.createAuthor).toMatchObject({ author: { name: 'Example' }, errors: [] });
  });
});

describe('dev', () => {
  test('listens on loopback only, and answers no foreign Host', async () => {
    const { url, listen } = await start({}, { dev: true });
    await expect(listen({ port: 0, host: '0.0.0.0' })).rejects.toThrow(/loopback only/);
    const status = async (host) => (await post(url, '{ locale }', { headers: { host } })).status;
    const hosts = ['localhost:1', '[::1]:1', '127.0.0.1', 'other.test', '127.0.0.1.other.test'];
    expect(await Promise.all(hosts.map(status))).toEqual([200, 200, 200, 403, 403]);
  });

  test('warns of a model without rules, which stops any other server', async () => {
    const changes = { models: [model('Note', {})], graphql: undefined };
    expect(() => serverOn(engine, changes)).toThrow(/Note/);
    const { lines } = await start(changes, { dev: true });
    expect(lines).toMatchObject([{ level: 'warn', message: expect.stringContaining('Note') }]);
  });
});

test('a port in use is one line', async () => {
  const { url, listen } = await start();
  const port = Number(new URL(url).port);
  await expect(listen({ port })).rejects.toThrow(new RegExp(`^Port ${port} is in use.*--port.$`));
});

test.each([
  ['waits', false],
  ['has gone', true],
])('close() lets a running mutation end when its client %s', async (name, leaves) => {
  const { url, close } = await start();
  const client = new AbortController();
  const body = JSON.stringify({ query: `mutation { slowly(name: "${name}") }` });
  const status = fetch(url, {
    method: 'POST',
    headers: JSON_TYPE,
    body,
    signal: client.signal,
  }).then(
    (response) => response.status,
    () => 'aborted',
  );
  await once(process, 'slowly');
  if (leaves) client.abort();
  await close();

  const query = `{ authors(where: {name: {eq: "${name}"}}) { totalCount } }`;
  expect((await post((await start()).url, query)).data.authors.totalCount).toBe(1);
  expect(await status).toBe(leaves ? 'aborted' : 200);
});

test.each([
  [[0]],
  [[{ prot: 0 }]],
  [[{ port: 'abc' }]],
  [[{ port: 0, host: 1 }]],
  [[{ port: 0 }, 'x']],
])('listen refuses the arguments %j', async (given) => {
  const server = await start();
  await expect(server.listen(...given)).rejects.toMatchObject({ name: 'InvalidArgumentError' });
});

test('listen takes a port of digits, as from the environment', async () => {
  const { url } = await (await start()).listen({ port: '0' });
  expect((await post(url, '{ locale }')).data).toEqual({ locale: 'en' });
});
