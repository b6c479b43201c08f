/** Filtered lists of one operation that together would read more than its limits allow. */
import { belongsTo, createApi, defineConfig, hasMany, model, t } from 'dynagraph';
import { graphql } from 'graphql';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { useApp } from '../support/app.js';
import { access } from './requests.js';

const config = defineConfig({
  models: [
    model('Post', {
      attributes: { title: t.string() },
      relations: { notes: hasMany('Note', { nested: true }) },
      access,
    }),
    model('Note', {
      attributes: { stars: t.integer() },
      relations: { post: belongsTo('Post'), flags: hasMany('Flag') },
      access,
    }),
    model('Flag', { relations: { note: belongsTo('Note') }, access }),
  ],
});
const app = useApp(config);

beforeAll(async () => {
  const notes = Array.from({ length: 90 }, () => ({ stars: 1 }));
  for (let count = 0; count < 50; count += 1) await app.db.Post.createOrThrow({ notes });
});

async function dataWithin(limits, source) {
  const api = createApi({ ...config, connection: app.engine.connection, limits }, { secret: 's' });
  onTestFinished(() => api.close());
  const { data, errors } = await graphql({
    schema: api.schema,
    source,
    contextValue: api.createContext(),
  });
  expect(errors).toBeUndefined();
  return data;
}

const PAGE = '{ nodes { id } pageInfo { hasNextPage } }';
const CUT_SHORT = { nodes: [], pageInfo: { hasNextPage: true } };

test.each([
  ['its parent', '{ post: { title: { eq: "none" } } }'],
  ['its children', '{ flags: { some: {} } }'],
])('a costly list ends early beside a cheap one that tests %s', async (_, where) => {
  const { posts } = await dataWithin(
    { itemsRead: 2000 },
    `{
      posts(first: 1, where: { notes: { some: { stars: { eq: 5 } } } }) ${PAGE}
      notes(first: 1, where: ${where}) ${PAGE}
    }`,
  );
  expect(posts).toEqual(CUT_SHORT);
});

test('lists under many parents end early where one more call each would pass the limit', async () => {
  const { posts } = await dataWithin(
    { calls: 130 },
    `{ posts(first: 50) { nodes { notes(first: 1, where: { stars: { eq: 5 } }) ${PAGE} } } }`,
  );
  expect(posts.nodes).toHaveLength(50);
  expect(posts.nodes).toContainEqual({ notes: CUT_SHORT });
});
