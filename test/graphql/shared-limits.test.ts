/** Filtered lists that would read more than their operation's limits allow. */
import {
  allow,
  belongsTo,
  createApi,
  defineConfig,
  hasAndBelongsToMany,
  hasMany,
  model,
  t,
} from 'dynagraph';
import { graphql } from 'graphql';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { useApp } from '../support/app.js';
import { access } from './requests.js';

const readsNotes = allow.custom(async ({ db, record }) => {
  return (await db.Note.where({ postId: record.postId }).count()) > 0;
});
const config = defineConfig({
  models: [
    model('Post', {
      attributes: { title: t.string() },
      relations: {
        notes: hasMany('Note', { nested: true }),
        drafts: hasMany('Draft', { nested: true }),
        photos: hasMany('Photo', { nested: true }),
      },
      access,
    }),
    model('Note', {
      attributes: { stars: t.integer() },
      relations: {
        post: belongsTo('Post'),
        flags: hasMany('Flag'),
      },
      access,
    }),
    model('Flag', { relations: { note: belongsTo('Note') }, access }),
    model('Photo', {
      relations: { post: belongsTo('Post'), tags: hasAndBelongsToMany('Tag') },
      access,
    }),
    model('Tag', { relations: { photos: hasAndBelongsToMany('Photo') }, access }),
    model('Draft', { relations: { post: belongsTo('Post') }, access: [readsNotes] }),
  ],
});
const app = useApp(config);

const TAGS = ['a', 'b', 'c', 'd', 'e'];

beforeAll(async () => {
  await app.db.Tag.createOrThrow(TAGS.map((id) => ({ id })));
  const notes = Array.from({ length: 90 }, () => ({ stars: 1 }));
  const photos = Array.from({ length: 6 }, () => ({ tags: { add: TAGS } }));
  for (let count = 0; count < 50; count += 1) {
    const post = await app.db.Post.createOrThrow({ notes, drafts: [{}] });
    await post.updateOrThrow({ photos });
  }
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

const BY_EDGES = `{ photos: { some: { tags: { none: { id: { in: ${JSON.stringify(TAGS)} } } } } } }`;

test.each([
  ['edges that are read by key', BY_EDGES],
  ['what an access rule reads', '{ drafts: { none: {} } }'],
])('the cost of a row includes %s', async (_, where) => {
  const { posts } = await dataWithin(
    { itemsRead: 1000 },
    `{ posts(first: 1, where: ${where}) ${PAGE} }`,
  );
  expect(posts).toEqual(CUT_SHORT);
});
