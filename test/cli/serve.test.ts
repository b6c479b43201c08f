import { afterAll, beforeAll, expect, test } from 'vitest';
import { post } from '../server/client.js';
import { startEngine } from '../support/engine.js';
import { dynagraph, folder, URL_PRINTED } from './folder.js';

const FILES = {
  'dynagraph.config.ts': `import { allow, model, t } from 'dynagraph';
    const Note = model('Note', { attributes: { text: t.string() }, access: [allow.public()] });
    async function slowly(source, args, { db }) {
      console.error('under way');
      await new Promise((resume) => setTimeout(resume, 300));
      return (await db.Note.create({ text: 'kept' })).text;
    }
    setInterval(() => {}, 1000);
    export default {
      models: [Note],
      graphql: {
        typeDefs: 'extend type Mutation { slowly: String }',
        resolvers: { Mutation: { slowly } },
      },
    };`,
};
const SERVE = ['serve', '--port', '0', '--host', '127.0.0.1'];

let engine, aws;
beforeAll(async () => {
  engine = await startEngine();
  const { endpoint, region, credentials } = engine.connection;
  aws = {
    AWS_ENDPOINT_URL_DYNAMODB: endpoint,
    AWS_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
});
afterAll(() => engine.close());

test('serve creates nothing, logs JSON, and lets a mutation end after SIGTERM', async () => {
  const { path } = folder({ ...FILES, 'data/.gitignore': '*' });
  const early = await dynagraph(path, [...SERVE, '--data', 'data']).ended;
  expect(early).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^.*notes.*tables apply.*\n$/),
  });

  expect((await dynagraph(path, ['tables', 'apply'], { env: aws }).ended).code).toBe(0);
  const serve = dynagraph(path, SERVE, { env: aws });
  const reply = post(await serve.printed(URL_PRINTED), 'mutation Slow { slowly }');
  await serve.printed(/under way/);
  const { code, stdout } = await serve.stop('SIGTERM');
  expect((await reply).data).toEqual({ slowly: 'kept' });
  expect(code).toBe(0);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { msg: 'listening' },
    { msg: 'stopping' },
    { msg: 'request', operation: 'Slow', status: 200 },
  ]);
});

test('serve without credentials says so in one line', async () => {
  const env = { AWS_ENDPOINT_URL_DYNAMODB: aws.AWS_ENDPOINT_URL_DYNAMODB, AWS_REGION: 'us-east-1' };
  expect(await dynagraph(folder(FILES).path, SERVE, { env }).ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^No AWS credentials.*\n$/),
  });
});

test.each([SERVE, ['dev', '--port', '0']])(
  '%s can be stopped while a plugin is starting',
  async (...command) => {
    const { path } = folder({
      'dynagraph.config.ts': FILES['dynagraph.config.ts'].replace(
        'models:',
        `plugins: [{ serverWillStart: () => new Promise(() => {}) }], models:`,
      ),
    });
    await dynagraph(path, ['tables', 'apply'], { env: aws }).ended;
    const running = dynagraph(path, command, { env: aws });
    await running.printed(/serverWillStart has not ended yet/);
    const { code, stdout, stderr } = await running.stop('SIGTERM');
    expect(code).toBe(0);
    expect(stdout + stderr).not.toMatch(/listening|Waiting for a change/);
  },
);
