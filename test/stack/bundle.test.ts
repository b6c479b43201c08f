/** Bundles the built package by the commands of docs/hosting.md, and runs it away from node_modules. */
import { execSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { SignJWT } from 'jose';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT, startNode } from '../cli/folder.js';
import { JWT_SECRET } from '../server/app.js';
import { JSON_TYPE } from '../server/client.js';
import { sourcesOf } from '../support/source-maps.js';
import { startEngine } from '../support/engine.js';

const FILES = {
  'handler.ts': `
    import { allow, createServer, model, t } from 'dynagraph';
    const attributes = { name: t.string({ required: true }) };
    const server = createServer({
      models: [model('Shelf', { attributes, access: [allow.authenticated()] })],
      locales: ['locales/de.yml', 'locales/fr.yml'],
      auth: { jwt: { secret: '${JWT_SECRET}' } },
      connection: JSON.parse(process.env.CONNECTION),
      playground: true,
    });
    export const { lambda: handler, db, close } = server;`,
  'locales/de.yml': 'de: { errors: { messages: { blank: muss ausgefüllt werden } } }',
  // Not UTF-8, so that the decoder is needed too.
  'locales/fr.yml': Buffer.from(
    'fr: { errors: { messages: { blank: doit être rempli } } }',
    'latin1',
  ),
};

const INVOKE = `
  const { handler, db, close } = await import(process.argv[1]).then((all) => all.default ?? all);
  await db.createTables();
  const replies = [];
  for (const event of JSON.parse(process.argv[2])) replies.push(await handler(event));
  await close();
  (await import('node:fs')).writeFileSync('replies.json', JSON.stringify(replies));`;

const commands = readFileSync(join(ROOT, 'docs/hosting.md'), 'utf8').match(
  /^npx esbuild(.*\\\n)*.*/gm,
);
const [project, deployed] = ['project', 'deployed'].map((name) =>
  mkdtempSync(join(tmpdir(), `dynagraph-${name}-`)),
);
let engine;

function place(path) {
  mkdirSync(dirname(join(project, path)), { recursive: true });
  return join(project, path);
}

beforeAll(async () => {
  engine = await startEngine();
  for (const [path, content] of Object.entries(FILES)) writeFileSync(place(path), content);
  symlinkSync(ROOT, place('node_modules/dynagraph'));
  symlinkSync(join(ROOT, 'node_modules/.bin/esbuild'), place('node_modules/.bin/esbuild'));
});
afterAll(async () => {
  await engine.close();
  for (const folder of [project, deployed]) rmSync(folder, { recursive: true });
});

describe.each([
  ['CommonJS', 'handler.cjs', commands[0]],
  ['an ES module', 'handler.mjs', commands[1]],
])('bundled as %s', (format, file, command) => {
  beforeAll(() => {
    execSync(`${command} --metafile=meta.json`, { cwd: project, stdio: 'pipe' });
    cpSync(join(project, 'dist', file), join(deployed, file));
    cpSync(join(project, 'locales'), join(deployed, 'locales'), { recursive: true });
  });

  test('it holds neither the embedded store nor the command line, and one graphql', () => {
    const { inputs } = JSON.parse(readFileSync(join(project, 'meta.json'), 'utf8'));
    const files = Object.keys(inputs).flatMap((path) => sourcesOf(resolve(project, path)));
    const matching = (pattern) => files.filter((path) => pattern.test(path.replaceAll('\\', '/')));
    expect(matching(/src\/server\/hosts\/lambda\.ts$/)).toHaveLength(1);
    expect(
      matching(/src\/(cli|embedded|transfer)\/|node_modules\/(dynalite|level|commander|jiti)\//),
    ).toEqual([]);
    expect(matching(/node_modules\/graphql\/type\/definition\./)).toHaveLength(1);
  });

  test('the handler answers, with all that it loads on demand', async () => {
    const token = await new SignJWT({ sub: 'ada' })
      .setProtectedHeader({ alg: 'HS256' })
      .sign(new TextEncoder().encode(JWT_SECRET));
    const event = (query, headers = {}) => ({
      httpMethod: 'POST',
      headers: { ...JSON_TYPE, authorization: `Bearer ${token}`, ...headers },
      body: JSON.stringify({ query }),
    });
    const invalid = 'mutation { createShelf(input: {}) { errors { message } } }';
    const events = [
      event(invalid, { 'accept-language': 'de' }),
      event(invalid, { 'accept-language': 'fr' }),
      event(`mutation { createShelf(input: { name: "${format}" }) { errors { message } } }`),
      // The third is compiled.
      ...Array(4).fill(event(`{ shelves(where: { name: { eq: "${format}" } }) { totalCount } }`)),
      event('{ __typename }', { authorization: 'Bearer wrong' }),
      { httpMethod: 'GET', headers: JSON_TYPE, queryStringParameters: { query: '{ __typename }' } },
      { httpMethod: 'GET', queryStringParameters: { asset: 'graphiql.js' } },
    ];
    const env = { CONNECTION: JSON.stringify(engine.connection) };
    const invocation = ['--input-type=module', '-e', INVOKE, `./${file}`, JSON.stringify(events)];
    const { code, stdout, stderr } = await startNode(invocation, { cwd: deployed, env }).ended;
    expect(code, stderr).toBe(0);
    const replies = JSON.parse(readFileSync(join(deployed, 'replies.json'), 'utf8'));

    expect(replies.map(({ statusCode, body }) => JSON.parse(body).data ?? statusCode)).toEqual([
      { createShelf: { errors: [{ message: 'muss ausgefüllt werden' }] } },
      { createShelf: { errors: [{ message: 'doit être rempli' }] } },
      { createShelf: { errors: [] } },
      ...Array(4).fill({ shelves: { totalCount: 1 } }),
      401,
      { __typename: 'Query' },
      500,
    ]);
    // The refused token and GraphiQL's file, through pino.
    const logged = stdout.trim().split('\n');
    expect(logged.map((line) => JSON.parse(line))).toMatchObject([
      { level: 40 },
      { level: 50, msg: expect.stringContaining('A bundle does not hold them') },
    ]);
  });
});
