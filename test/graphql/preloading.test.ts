/** A list may read the records that its rows point at before it hands the rows over. */
import { allow, belongsTo, createApi, defineConfig, hasMany, model, t } from 'dynagraph';
import { graphql } from 'graphql';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { useApp } from '../support/app.js';
import { access, operationsOf } from './requests.js';

const decide = vi.fn(() => true);
const config = defineConfig({
  models: [
    model('Genre', {
      attributes: { name: t.string(), fee: t.integer({ access: [allow.custom(() => true)] }) },
      access,
    }),
    model('Contract', { access: [allow.authenticated()] }),
    model('Album', {
      attributes: { note: t.string({ access: [allow.custom(decide)] }) },
      relations: {
        genre: belongsTo('Genre', { via: 'index', optional: true, check: false }),
        contract: belongsTo('Contract', { via: 'index', optional: true }),
        original: belongsTo('Album', { via: 'index', optional: true }),
        tracks: hasMany('Track'),
      },
      access,
    }),
    model('Track', { relations: { album: belongsTo('Album') }, access }),
  ],
});
const app = useApp(config);
const albums = (fields) => `{ albums(orderBy: { id: ASC }) { nodes { ${fields} } } }`;

beforeAll(async () => {
  await app.db.Contract.createOrThrow({ id: 'secret' });
  for (const name of ['jazz', 'rock']) await app.db.Genre.createOrThrow({ id: name, name });
  for (const [id, genreId] of [
    ['a', 'jazz'],
    ['b', 'rock'],
    ['c', null],
    ['d', 'gone'],
  ]) {
    await app.db.Album.createOrThrow({
      id,
      genreId,
      contractId: 'secret',
      originalId: id === 'b' ? 'a' : null,
    });
  }
});

/** `pending` says for each album whether its `genre` field gave a promise. */
async function runWatchingGenres(fields) {
  const api = createApi(
    { ...config, connection: app.proxy.connection },
    { secret: 'for the cursors' },
  );
  onTestFinished(() => api.close());
  const resolver = vi.spyOn(api.schema.getType('Album').getFields().genre, 'resolve');
  const source = albums(fields);
  app.proxy.reset();
  const { data } = await graphql({ schema: api.schema, source, contextValue: api.createContext() });
  return { data, pending: resolver.mock.results.map(({ value }) => value instanceof Promise) };
}

test('the records come in one call, and no field of a row is left pending', async () => {
  const { data, pending } = await runWatchingGenres('genre { name }');
  expect(data.albums.nodes.map(({ genre }) => genre?.name)).toEqual([
    'jazz',
    'rock',
    undefined,
    undefined,
  ]);
  expect(operationsOf(app.proxy.calls)).toEqual(['Scan', 'BatchGetItem']);
  expect(pending).toEqual(Array(4).fill(false));
});

test.each([
  'genre { name } tracks { totalCount }',
  'genre { name } original { tracks { totalCount } }',
])('the Query of %s does not wait for the genres', async (fields) => {
  app.proxy.reset();
  let sentMeanwhile;
  app.proxy.inject(async ({ operation }) => {
    if (operation !== 'BatchGetItem') return;
    const hasQuery = () => operationsOf(app.proxy.calls).includes('Query');
    sentMeanwhile = await vi.waitUntil(hasQuery, { timeout: 2000 }).catch(() => false);
  });
  await app.data(albums(fields));
  app.proxy.reset();
  expect(sentMeanwhile).toBe(true);
});

test("an attribute's access rule does not wait for the genres", async () => {
  app.proxy.reset();
  decide.mockClear();
  let askedMeanwhile;
  app.proxy.inject(({ operation }) => {
    if (operation === 'BatchGetItem') askedMeanwhile = decide.mock.calls.length;
  });
  await app.data(albums('note genre { name }'));
  expect(askedMeanwhile).toBe(4);
});

test('genres are not read ahead if one of their fields has to wait for a rule', async () => {
  expect((await runWatchingGenres('genre { fee }')).pending).toContain(true);
});

test('records that the caller may not see are not read', async () => {
  app.proxy.reset();
  const data = await app.data(albums('contract { id }'));
  expect(data.albums.nodes).toEqual(Array(4).fill({ contract: null }));
  expect(operationsOf(app.proxy.calls)).toEqual(['Scan']);
});

test('a read that fails is reported by the fields that needed it, and is not sent again', async () => {
  app.proxy.reset();
  app.proxy.inject(({ operation }) =>
    operation === 'BatchGetItem' ? { error: 'ValidationException' } : undefined,
  );
  const { data, errors } = await app.send(albums('id genre { name }'));
  const sent = operationsOf(app.proxy.calls);
  app.proxy.reset();

  expect(data.albums.nodes).toEqual(['a', 'b', 'c', 'd'].map((id) => ({ id, genre: null })));
  expect(errors.map(({ path }) => path.join('.'))).toEqual(
    [0, 1, 3].map((at) => `albums.nodes.${at}.genre`),
  );
  expect(sent).toEqual(['Scan', 'BatchGetItem']);
});

test('a relation that is skipped is not read', async () => {
  const calls = await app.callsOf(() => app.data(albums('id genre @skip(if: true) { name }')));
  expect(operationsOf(calls)).toEqual(['Scan']);
});
