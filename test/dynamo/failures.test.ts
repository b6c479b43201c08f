// For each way in which DynamoDB fails: what the client is told, and what the log is told.
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { allow, createServer, model, t } from 'dynagraph';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Backoff } from '../../src/dynamo/meter.js';
import { checkTables } from '../../src/migrate/tables/require-tables.js';
import { useApp } from '../support/app.js';
import { startProxy, type Fault } from '../support/fault-proxy.js';
import { errorsOf, failNext, isWrite } from '../write/interleave.js';

const access = [allow.public()];
const models = [
  model('Note', { attributes: { text: t.string() }, access }),
  model('User', { attributes: { email: t.string({ validates: { uniqueness: true } }) }, access }),
];
const app = useApp({ models });
// An engine's first calls are slow, and would pass for timeouts.
beforeAll(async () => void (await app.db.Note.find((await app.db.Note.createOrThrow({})).id)));
afterEach(() => {
  app.proxy.reset();
  vi.restoreAllMocks();
});

const OPERATIONS = {
  GetItem: '{ note(id: "a") { id } }',
  PutItem: 'mutation { createNote(input: {}) { errors { type } } }',
  TransactWriteItems: 'mutation { createUser(input: { email: "a" }) { errors { type } } }',
};

/** Each reads a note, and then takes too long in its own way. */
const graphql = {
  typeDefs: 'extend type Query { late: Int, never: Int }',
  resolvers: {
    Query: {
      async late(_, __, { db }) {
        await db.Note.findOrNull('a');
        await sleep(600);
        return db.Note.count();
      },
      never: (_, __, { db }) => db.Note.findOrNull('a').then(() => new Promise(() => undefined)),
    },
  },
};

function usersClient(settings = {}) {
  const client = new DynamoDBClient({ ...structuredClone(app.proxy.connection), ...settings });
  onTestFinished(() => client.destroy());
  return client;
}

const CLIENTS = {
  'our own client': (connection = app.proxy.connection) => ({ connection }),
  "a user's client": (connection = app.proxy.connection) => ({ client: usersClient(connection) }),
};

function serve(settings, milliseconds = 25_000) {
  const logged: string[] = [];
  const logger = { info() {}, warn() {}, error: (_, message) => void logged.push(message) };
  const config = { models, graphql, limits: { milliseconds }, ...settings };
  const server = createServer(config, {
    secret: 'a secret that is long enough for cursors',
    logger,
  });
  onTestFinished(() => server.close());
  async function ask(query: string) {
    const headers = { 'content-type': 'application/json' };
    const event = { httpMethod: 'POST', path: '/', headers, body: JSON.stringify({ query }) };
    const { body } = await server.lambda(event);
    return { body, code: JSON.parse(body).errors?.[0].extensions.code, log: logged.join('\n') };
  }
  return { ask, db: server.db };
}

/** Has had more writes than an item remembers, so it cannot show whether a doubtful try made it. */
async function busyNote() {
  const note = await app.db.Note.createOrThrow({});
  for (let count = 0; count < 16; count++) await note.updateOrThrow({ text: String(count) });
  return note.id;
}

describe.each(Object.entries(CLIENTS))('with %s', (_, settings) => {
  test.each<[keyof typeof OPERATIONS, Fault, RegExp]>([
    ['GetItem', 'throttle', /is throttling GetItem on "notes" \(ProvisionedThroughputExceeded/],
    ['GetItem', { error: 'RequestLimitExceeded' }, /is throttling/],
    ['GetItem', { error: 'TooManyRequests', status: 429 }, /is throttling/],
    ['GetItem', 'serverError', /internal error in GetItem/],
    ['GetItem', 'hang', /did not answer \(GetItem on "notes" timed out/],
    ['PutItem', { error: 'ThrottlingException' }, /is throttling PutItem/],
    ['PutItem', 'conflict', /kept conflicting/],
    ['PutItem', { error: 'ReplicatedWriteConflictException' }, /kept conflicting/],
    ['PutItem', 'lostReply', /connection to DynamoDB broke during PutItem/],
    ['TransactWriteItems', 'throttledCancellation', /is throttling.*\(ThrottlingError\)/],
    ['TransactWriteItems', { cancel: 'ProvisionedThroughputExceeded' }, /is throttling/],
    ['TransactWriteItems', 'conflict', /kept conflicting/],
    ['TransactWriteItems', { error: 'TransactionInProgressException' }, /still working/],
  ])('%s that always meets %j is UNAVAILABLE', async (operation, fault, line) => {
    app.proxy.inject((call) => (call.operation === operation ? fault : undefined));
    // Only a lost reply waits for the engine, which must answer before the call times out.
    const milliseconds = fault === 'lostReply' ? 1500 : 400;
    const { code, log, body } = await serve(settings(), milliseconds).ask(OPERATIONS[operation]);
    expect([code, log]).toEqual(['UNAVAILABLE', expect.stringMatching(line)]);
    expect(body).not.toMatch(/notes|users|Injected/);
  });

  const denied = 'User: arn:aws:sts::1:assumed-role/api is not authorized';
  const tooLarge = 'Item size to update has exceeded the maximum allowed size';
  const wrongKey = 'The provided key element does not match the schema';
  test.each<[keyof typeof OPERATIONS, Fault, string, RegExp]>([
    [
      'GetItem',
      { error: 'AccessDeniedException', message: denied },
      'UNAVAILABLE',
      /dynamodb:GetItem.*assumed-role\/api/,
    ],
    [
      'TransactWriteItems',
      { error: 'AccessDeniedException', message: denied },
      'UNAVAILABLE',
      /a transaction.*assumed-role\/api/,
    ],
    ['GetItem', { error: 'UnrecognizedClientException' }, 'UNAVAILABLE', /credentials.*Injected/],
    ['GetItem', { error: 'ExpiredTokenException' }, 'UNAVAILABLE', /credentials.*Injected/],
    ['PutItem', { error: 'MissingAuthenticationTokenException' }, 'UNAVAILABLE', /credentials/],
    ['PutItem', { error: 'IncompleteSignatureException' }, 'UNAVAILABLE', /credentials/],
    [
      'GetItem',
      { error: 'InvalidSignatureException', message: 'No match.\nx-amz-security-token:T' },
      'UNAVAILABLE',
      /No match\.\)\. Check or renew them\.$/,
    ],
    [
      'GetItem',
      { error: 'InvalidSignatureException', message: 'Signature expired: x' },
      'UNAVAILABLE',
      /this machine's clock/,
    ],
    ['PutItem', { error: 'ResourceNotFoundException' }, 'UNAVAILABLE', /"notes" does not exist/],
    [
      'GetItem',
      { error: 'ValidationException', message: 'The table does not have the specified index: x' },
      'UNAVAILABLE',
      /An index of "notes"/,
    ],
    ['GetItem', { error: 'ValidationException', message: wrongKey }, 'UNAVAILABLE', /tables plan/],
    ['PutItem', { error: 'ValidationException' }, 'INTERNAL_SERVER_ERROR', /Injected/],
    [
      'TransactWriteItems',
      { cancel: 'ValidationError', message: 'Why' },
      'INTERNAL_SERVER_ERROR',
      /ValidationError: Why/,
    ],
    [
      'TransactWriteItems',
      { cancel: 'ValidationError', message: tooLarge },
      'LIMIT_EXCEEDED',
      /"users".*Item size/,
    ],
    [
      'PutItem',
      { error: 'ItemCollectionSizeLimitExceededException' },
      'LIMIT_EXCEEDED',
      /"notes".*ItemCollection/,
    ],
    [
      'TransactWriteItems',
      { cancel: 'ItemCollectionSizeLimitExceeded' },
      'LIMIT_EXCEEDED',
      /"users".*ItemCollection/,
    ],
  ])('%s refused with %j is %s', async (operation, fault, expected, line) => {
    app.proxy.inject((call) => (call.operation === operation ? fault : undefined));
    const { code, log, body } = await serve(settings()).ask(OPERATIONS[operation]);
    expect([code, log]).toEqual([expected, expect.stringMatching(line)]);
    expect(body).not.toMatch(/notes|users|Injected|arn:/);
  });

  test('a refusal that follows a lost reply does not say that nothing was written', async () => {
    const faults: Fault[] = ['lostReply', { error: 'ItemCollectionSizeLimitExceededException' }];
    app.proxy.inject(() => faults.shift());
    expect((await serve(settings()).ask(OPERATIONS.PutItem)).code).toBe('UNAVAILABLE');
  });

  test('throttling is logged when it hides what became of a lost reply', async () => {
    const faults: Fault[] = ['lostReply'];
    app.proxy.inject((call) => (isWrite(call) ? faults.shift() : 'throttle'));
    const { code, log } = await serve(settings(), 1500).ask(OPERATIONS.PutItem);
    expect([code, log]).toEqual(['UNAVAILABLE', expect.stringContaining('throttling GetItem')]);
  });

  test('a closed endpoint fails without waiting for the time limit', async () => {
    const closed = await startProxy(app.engine.connection);
    await closed.close();
    const { code, log } = await serve(settings(closed.connection), 600_000).ask(OPERATIONS.PutItem);
    expect([code, log]).toEqual(['UNAVAILABLE', expect.stringMatching(/ECONNREFUSED.*endpoint/)]);
  });

  test("an expired SSO login is logged in the SDK's words", async () => {
    const expired = Object.assign(new Error('Token is expired. Run "aws sso login".'), {
      name: 'CredentialsProviderError',
    });
    const connection = { ...app.proxy.connection, credentials: () => Promise.reject(expired) };
    const { code, log, body } = await serve(settings(connection)).ask(OPERATIONS.GetItem);
    expect([code, log]).toEqual(['UNAVAILABLE', expect.stringContaining('aws sso login')]);
    expect(body).not.toContain('sso');
  });

  test.each(['GetItem', 'PutItem'])('%s is signed again by the clock of AWS', async (operation) => {
    const awsTime = new Date(Date.now() - 3_600_000);
    const headers = { date: awsTime.toUTCString() };
    const message = 'Signature not yet current';
    app.proxy.inject(({ signedAt }) =>
      Math.abs(signedAt - awsTime.getTime()) > 300_000
        ? { error: 'InvalidSignatureException', message, headers }
        : undefined,
    );
    expect((await serve(settings()).ask(OPERATIONS[operation])).code).toBeUndefined();
    expect(app.proxy.calls.map(({ fault }) => fault)).toEqual(['error', undefined]);
  });

  test('a duplicate is taken if every earlier try was throttled', async () => {
    const id = await busyNote();
    vi.spyOn(Math, 'random').mockReturnValue(0);
    failNext(app.proxy, isWrite, 'throttle', 6);
    expect(errorsOf(await serve(settings()).db.Note.create({ id }))).toEqual(['id taken']);
  });

  test('a throttled table call says so', async () => {
    app.proxy.inject(() => ({ error: 'ThrottlingException' }));
    const config = { models, ...settings(), limits: { milliseconds: 400 } };
    await expect(checkTables(config)).rejects.toThrow(/is throttling DescribeTable/);
  });
});

test("a user's client that retries a lost reply itself does not make a create `taken`", async () => {
  failNext(app.proxy, isWrite, 'lostReply');
  const { db } = serve({ client: usersClient() });
  expect(errorsOf(await db.Note.create({ id: 'once' }))).toEqual([]);
  expect(app.proxy.calls.filter(isWrite)).toHaveLength(2);
});

test("a user's client that times out while it pauses after throttling has written nothing", async () => {
  const id = await busyNote();
  // The SDK then pauses for 990 ms, and a call times out after 950.
  vi.spyOn(Math, 'random').mockReturnValue(0.99);
  failNext(app.proxy, isWrite, 'throttle');
  const { db } = serve({ client: usersClient() }, 1900);
  expect(errorsOf(await db.Note.create({ id }))).toEqual(['id taken']);
});

describe.each([
  ['late', ''],
  ['never', expect.stringContaining('may never have ended')],
])('a resolver that ends %s', (field, log) => {
  test('is UNAVAILABLE if throttling took much of its time', async () => {
    const { ask } = serve({ connection: app.proxy.connection }, 600);
    app.proxy.inject(() => (app.proxy.calls.length > 1 ? undefined : sleep(80, 'throttle')));
    expect(await ask(`{ ${field} }`)).toMatchObject({
      code: 'UNAVAILABLE',
      log: expect.stringContaining('throttling'),
    });
  });

  test('has exceeded its limit otherwise', async () => {
    const { ask } = serve({ connection: app.proxy.connection }, 600);
    expect(await ask(`{ ${field} }`)).toMatchObject({ code: 'LIMIT_EXCEEDED', log });
  });
});

test('a batch that comes back in parts is one call, and its pauses do not grow', async () => {
  const fields = Array.from({ length: 100 }, (_, n) => `n${n}: note(id: "${n}") { id }`);
  const { ask } = serve({ connection: app.proxy.connection, limits: { calls: 1 } });
  app.proxy.inject(() => 'unprocessed');
  const wait = vi.spyOn(Backoff.prototype, 'wait');

  expect((await ask(`{ ${fields.join(' ')} }`)).code).toBeUndefined();
  expect(app.proxy.calls).toHaveLength(7);
  // A back-off that waits only once makes its shortest pause.
  expect(new Set(wait.mock.contexts).size).toBe(6);
});
