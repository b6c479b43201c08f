/** Lists below more parents than may be read side by side. */
import { belongsTo, defineConfig, hasAndBelongsToMany, hasMany, model, t } from 'dynagraph';
import { beforeAll, expect, test } from 'vitest';
import { CONCURRENCY } from '../../src/dynamo/get-items.js';
import { useApp } from '../support/app.js';
import { access, operationsOf } from './requests.js';

const app = useApp(
  defineConfig({
    models: [
      model('Genre', { access }),
      model('Tag', { relations: { albums: hasAndBelongsToMany('Album') }, access }),
      model('Album', {
        relations: {
          tracks: hasMany('Track', { nested: true }),
          genres: hasMany('Genre', { through: 'tracks' }),
          tags: hasAndBelongsToMany('Tag'),
        },
        access,
      }),
      model('Track', {
        attributes: { number: t.integer() },
        relations: {
          album: belongsTo('Album'),
          genre: belongsTo('Genre', { via: 'index' }),
          reviews: hasMany('Review', { nested: true }),
        },
        access,
      }),
      model('Review', {
        attributes: { stars: t.integer() },
        relations: { track: belongsTo('Track') },
        access,
      }),
    ],
    limits: { itemsRead: 10_000 },
  }),
);
const ids = Array.from({ length: 2 * CONCURRENCY }, (_, at) => String(100 + at));
const albums = async (fields) =>
  (await app.data(`{ albums(orderBy: { id: ASC }) { nodes { ${fields} } } }`)).albums.nodes;

beforeAll(async () => {
  for (const id of ids) {
    await app.db.Genre.createOrThrow({ id });
    await app.db.Tag.createOrThrow({ id });
    // The tenth track lies beyond the first read of a list that wants one.
    const tracks = Array.from({ length: 10 }, (_, at) => ({
      genreId: id,
      number: at + 1,
      reviews: [{ stars: at === 9 ? 5 : 1 }],
    }));
    await app.db.Album.createOrThrow({ id, tags: { add: [id] }, tracks });
  }
});

test.each([
  ['genres { nodes { id } }', (id) => ({ genres: { nodes: [{ id }] } })],
  ['tags { nodes { id } }', (id) => ({ tags: { nodes: [{ id }] } })],
  [
    'tracks(first: 1) { nodes { genre { id } } }',
    (id) => ({ tracks: { nodes: [{ genre: { id } }] } }),
  ],
])('the key reads of %s share one batch', async (fields, expected) => {
  app.proxy.reset();
  expect(await albums(fields)).toEqual(ids.map(expected));
  const keyReads = operationsOf(app.proxy.calls).filter((operation) => /GetItem/.test(operation));
  expect(keyReads).toEqual(['BatchGetItem']);
});

test('filtered lists all fill their pages while the operation is far from its limits', async () => {
  const where = '{ reviews: { some: { stars: { eq: 5 } } } }';
  expect(await albums(`tracks(first: 1, where: ${where}) { nodes { number } }`)).toEqual(
    ids.map(() => ({ tracks: { nodes: [{ number: 10 }] } })),
  );
});
