import { expect, test } from 'vitest';
import { post, send } from '../server/client.js';
import { dynagraph, folder, URL_PRINTED } from './folder.js';

const note = (attributes) => `import { model, t } from 'dynagraph';
export const Note = model('Note', { attributes: { ${attributes} } });`;
const config = (seed) => `import { Note } from './models/note.js';
export default {
  models: [Note],
  locales: ['./de.yml'],
  dev: { async seed(db) { await db.Note.create({ text: 'seeded' }); ${seed} } },
};`;
const locale = (blank) => `de: { errors: { messages: { blank: ${blank} } } }`;
const TEXT = 'text: t.string({ required: true })';
const FILES = {
  'dynagraph.config.ts': config(''),
  'models/note.ts': note(TEXT),
  'de.yml': locale('fehlt'),
};

const notes = async (url, fields = 'text') =>
  (await post(url, `{ notes { nodes { ${fields} } } }`)).data.notes.nodes;

test('dev reloads on each change, survives broken ones, and seeds only once', async () => {
  const { path, write } = folder({
    ...FILES,
    'dynagraph.config.ts': config('throw Error("Oops")'),
  });
  const dev = dynagraph(path, ['dev', '--port', '0']);
  await dev.printed(/dev\.seed failed.*Oops\nWaiting/);
  write('dynagraph.config.ts', config(''));
  const url = await dev.printed(URL_PRINTED);
  expect(dev.seen.stderr).toMatch(/Warning: .*Note/);
  expect(await notes(url)).toEqual([{ text: 'seeded' }]);
  expect((await send(new URL('/', url), { method: 'GET' })).headers.location).toBe('/graphql');

  write('models/note.ts', note('text: t.string({ requierd: true })'));
  await dev.printed(/requierd.*\nStill serving/);
  write('models/note.ts', `import './stars.js';\n${note(`${TEXT}, stars: t.integer()`)}`);
  await dev.printed(/stars\.js.*\nStill serving/);
  expect(await notes(url)).toEqual([{ text: 'seeded' }]);
  write('models/stars.ts', '');
  await dev.printed(/Reloaded/);
  expect(await notes(url, 'text stars')).toEqual([{ text: 'seeded', stars: null }]);

  write('de.yml', locale('leer'));
  await dev.printed(/Reloaded/);
  const refused = await post(url, 'mutation { createNote(input: {}) { errors { message } } }', {
    headers: { 'accept-language': 'de' },
  });
  expect(refused.data.createNote.errors).toEqual([{ message: 'leer' }]);

  const second = await dynagraph(path, ['dev', '--port', new URL(url).port]).ended;
  expect(second).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Port \d+ is in use.*\n$/),
  });

  const [{ id }] = await notes(url, 'id');
  await post(url, `mutation { deleteNote(id: "${id}") { errors { type } } }`);
  expect((await dev.stop('SIGINT')).code).toBe(0);
  const again = dynagraph(path, ['dev', '--port', '0']);
  expect(await notes(await again.printed(URL_PRINTED))).toEqual([]);
});

test('dev survives a first load that is broken, and --no-seed leaves the store empty', async () => {
  const { path, write } = folder({ ...FILES, 'models/note.ts': '\nconst = 1;' });
  const dev = dynagraph(path, ['dev', '--port', '0', '--no-seed']);
  await dev.printed(/note\.ts:2: .*\nWaiting/);
  write('models/note.ts', note(TEXT));
  expect(await notes(await dev.printed(URL_PRINTED))).toEqual([]);
});

test('dev is not ready while a plugin fails to start', async () => {
  const plugins = `plugins: [{ serverWillStart() { throw new Error('No licence.'); } }],`;
  const { path, write } = folder({
    ...FILES,
    'dynagraph.config.ts': config('').replace('locales', `${plugins} locales`),
  });
  const dev = dynagraph(path, ['dev', '--port', '0']);
  await dev.printed(/A plugin failed to start: No licence\.\nWaiting/);
  write('dynagraph.config.ts', config(''));
  expect(await notes(await dev.printed(URL_PRINTED))).toEqual([{ text: 'seeded' }]);
});

test('dev says that it waits for a plugin, reloads without it, and then ignores it', async () => {
  const plugins = `plugins: [{ serverWillStart: () => new Promise((_, fail) => (globalThis.fail = fail)) }],`;
  const { path, write } = folder({
    ...FILES,
    'dynagraph.config.ts': config('').replace('locales', `${plugins} locales`),
  });
  const dev = dynagraph(path, ['dev', '--port', '0']);
  await dev.printed(/serverWillStart has not ended yet/);
  write('dynagraph.config.ts', `${config('')}\nglobalThis.fail(new Error('too late'));`);
  expect(await notes(await dev.printed(URL_PRINTED))).toEqual([{ text: 'seeded' }]);
  expect(dev.seen.all).not.toContain('too late');
});

test('dev serves rows that break a new rule, and says how to get past a changed key', async () => {
  const { path, write } = folder({
    ...FILES,
    'dynagraph.config.ts': config(`await db.Note.create({ id: 'twin', text: 'seeded' })`),
  });
  const dev = dynagraph(path, ['dev', '--port', '0']);
  const url = await dev.printed(URL_PRINTED);

  write('models/note.ts', note('text: t.string({ validates: { uniqueness: true } })'));
  await dev.printed(/Reloaded/);
  const third = await post(
    url,
    'mutation { createNote(input: { text: "seeded" }) { errors { type } } }',
  );
  expect(dev.seen.stderr).toMatch(/"seeded" is not unique.*"twin".*\nRows that do not fit/);
  expect(third.data.createNote.errors).toEqual([{ type: 'taken' }]);

  write(
    'models/note.ts',
    note(TEXT).replace('attributes', `key: { partition: 'text' }, attributes`),
  );
  await dev.printed(/A key cannot change.*\n.*delete \.dynagraph and start again/);
});

test('dev says of a rename only what cures it', async () => {
  const blog = (name, text) => `import { hasAndBelongsToMany, model, t } from 'dynagraph';
export default {
  models: [
    model('${name}', { relations: { tags: hasAndBelongsToMany('Tag') } }),
    model('Tag', { attributes: { ${text}: t.string() } }),
  ],
  dev: { seed: (db) => db.Post.createOrThrow({ tags: { add: [db.Tag.build({})] } }) },
};`;
  const { path, write } = folder({ 'dynagraph.config.ts': blog('Post', 'title') });
  const dev = dynagraph(path, ['dev', '--port', '0']);
  await dev.printed(URL_PRINTED);
  write('dynagraph.config.ts', blog('Post', 'label'));
  await dev.printed(/Reloaded/);
  write('dynagraph.config.ts', blog('Story', 'label'));
  await dev.printed(/would now be looked for.*storedAs: "Post"[^]*Still serving/);
  expect(dev.seen.stderr).toContain('give it storedAs: "title"');
  expect(dev.seen.stderr).not.toMatch(/checked again|delete \.dynagraph/);
});
