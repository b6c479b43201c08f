/** Lists below more parents than may be read side by side. */
import { belongsTo, defineConfig, hasMany, model } from 'dynagraph';
import { beforeAll, expect, test } from 'vitest';
import { CONCURRENCY } from '../../src/dynamo/get-items.js';
import { useApp } from '../support/app.js';
import { access, operationsOf } from './requests.js';

const app = useApp(
  defineConfig({
    models: [
      model('Genre', { access }),
      model('Album', {
        relations: {
          tracks: hasMany('Track', { nested: true }),
          genres: hasMany('Genre', { through: 'tracks' }),
        },
        access,
      }),
      model('Track', {
        relations: { album: belongsTo('Album'), genre: belongsTo('Genre', { via: 'index' }) },
        access,
      }),
    ],
  }),
);
const ids = Array.from({ length: 2 * CONCURRENCY }, (_, at) => String(100 + at));

beforeAll(async () => {
  for (const id of ids) {
    await app.db.Genre.createOrThrow({ id });
    await app.db.Album.createOrThrow({ id, tracks: [{ genreId: id }] });
  }
});

test.each([
  ['genres { nodes { id } }', (id) => ({ genres: { nodes: [{ id }] } })],
  ['tracks { nodes { genre { id } } }', (id) => ({ tracks: { nodes: [{ genre: { id } }] } })],
])('the key reads of %s still share batches', async (fields, expected) => {
  app.proxy.reset();
  const { albums } = await app.data(`{ albums(orderBy: { id: ASC }) { nodes { ${fields} } } }`);
  expect(albums.nodes).toEqual(ids.map(expected));
  const keyReads = operationsOf(app.proxy.calls).filter((operation) => /GetItem/.test(operation));
  expect(keyReads.length).toBeLessThanOrEqual(2);
});
