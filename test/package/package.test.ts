/** Tries the package as its users get it. Needs git and the npm registry. */
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dynagraph, folder, ROOT, startNode, URL_PRINTED } from '../cli/folder.js';
import { examplesOf } from '../docs/page.js';
import { post, send } from '../server/client.js';
import { sourcesOf } from '../support/source-maps.js';
import { filesLoadedBy } from '../support/loaded-files.js';

const scratch = mkdtempSync(join(tmpdir(), 'dynagraph-package-'));
const repository = join(scratch, 'repository');
const { devDependencies, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const tarball = join(scratch, `dynagraph-${version}.tgz`);

function run(command, cwd) {
  try {
    return execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (cause) {
    throw new Error(`${command}\n${cause.stdout}\n${cause.stderr}`, { cause });
  }
}

beforeAll(() => {
  run(`npm pack --pack-destination "${scratch}"`, ROOT);
  // A repository of the work tree as it is now, committed or not.
  const files = run('git ls-files -z --cached --others --exclude-standard', ROOT).split('\0');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, file), join(repository, file));
  }
  const identity = '-c user.name=test -c user.email=test@example.com';
  run(`git init -q && git add -A && git ${identity} commit -qm Snapshot`, repository);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function install(type, ...packages) {
  const project = folder({ 'package.json': JSON.stringify({ private: true, type }) });
  const names = packages.map((name) => `"${name}"`).join(' ');
  run(`npm install --no-audit --no-fund --prefer-offline ${names}`, project.path);
  run('npx --no-install dynagraph init', project.path);
  return project;
}

async function serveAndWrite(path, node = process.execPath) {
  const entry = [join(path, 'node_modules/dynagraph/dist/cli/main.js')];
  const dev = dynagraph(path, ['dev', '--port', '0'], { entry, node });
  const url = await dev.printed(URL_PRINTED);
  const { data } = await post(
    url,
    `mutation { createProject(input: { name: "Move", tasks: [{ title: "Pack" }] }) {
      project { tasks { nodes { title done } } } } }`,
    { headers: { 'x-dev-user': 'dev', 'x-dev-groups': 'admin' } },
  );
  expect(data.createProject.project.tasks.nodes).toEqual([{ title: 'Pack', done: false }]);
  for (const asset of ['graphiql.js', 'graphiql.css']) {
    expect((await send(`${url}?asset=${asset}`, { method: 'GET' })).status).toBe(200);
  }
  expect(await dev.stop()).toMatchObject({ code: 0, stderr: '' });
}

test('publint and arethetypeswrong find nothing', () => {
  expect(run(`npx publint run --strict "${tarball}"`, ROOT)).toContain('All good');
  expect(run(`npx attw --profile esm-only "${tarball}"`, ROOT)).toContain('dynagraph/embedded');
});

test('the tarball has the docs, and source maps that lead to its sources', () => {
  run(`tar -xzf "${tarball}"`, scratch);
  const shipped = (...path) => join(scratch, 'package', ...path);
  expect(readdirSync(shipped('docs'))).toEqual(readdirSync(join(ROOT, 'docs')));

  const compiled = readdirSync(shipped('dist'), { recursive: true, encoding: 'utf8' }).filter(
    (file) => /\.(c?js|d\.c?ts)$/.test(file) && !file.startsWith('graphiql'),
  );
  expect(compiled).toContain('index.js');
  // A chunk that only passes on another's exports has no code to map.
  const hasCode = (file) => /^(?!import |export \{|$)/m.test(readFileSync(file, 'utf8'));
  const sources = compiled
    .map((file) => shipped('dist', file))
    .filter(hasCode)
    .flatMap(sourcesOf);
  expect(sources).toContain(shipped('src/record/query.ts'));
  const unmapped = sources.filter((file) => !file.startsWith(shipped('src')) || !existsSync(file));
  expect(unmapped).toEqual([]);
});

test.each(['module', 'commonjs'])('the tarball works in a folder of type %s', async (type) => {
  const tools = ['typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);
  const { path, write } = install(type, tarball, ...tools);
  await serveAndWrite(path);

  write('consumer.ts', readFileSync(new URL('consumer.ts', import.meta.url)));
  cpSync(join(ROOT, 'schema'), join(path, 'example'), { recursive: true });
  write('example/package.json', '{ "type": "module" }');
  const compilerOptions = { strict: true, declaration: true, module: 'nodenext', types: ['node'] };
  write(
    'tsconfig.json',
    JSON.stringify({ compilerOptions: { ...compilerOptions, outDir: 'out' } }),
  );
  run('npx --no-install tsc', path);
  expect(readFileSync(join(path, 'out/dynagraph.config.d.ts'), 'utf8')).toContain('const Project');

  const required = run(`node -p "typeof require('dynagraph').createServer"`, path);
  expect(required.trim()).toBe('function');
  const loaded = await filesLoadedBy("import 'dynagraph';", path);
  expect(loaded).toContain('dynagraph/src/record/database.ts');
  expect(loaded).not.toMatch(/dynagraph\/src\/(cli|embedded)\//);
  expect(loaded).not.toMatch(/node_modules\/(dynalite|level|commander|jiti|jose|pino|@apollo)\//);
  expect(loaded).not.toContain('@aws-sdk/lib-dynamodb');
});

test('webpack bundles a server without the optional @redis/client', async () => {
  const { path, write } = install('module', tarball, 'webpack@5', 'webpack-cli@6');
  expect(existsSync(join(path, 'node_modules/@redis'))).toBe(false);
  write(
    'handler.js',
    `import { allow, createServer, model } from 'dynagraph';
    const server = createServer({ models: [model('Shelf', { access: [allow.public()] })] });
    const event = { httpMethod: 'POST', headers: { 'content-type': 'application/json' }, body: '{"query":"{ __typename }"}' };
    server.lambda(event).then(({ body }) => console.log(body)).finally(() => server.close());`,
  );
  write('dist/package.json', '{ "type": "commonjs" }');
  run('npx --no-install webpack ./handler.js --target node --mode none', path);
  const { stdout } = await startNode(['dist/main.js'], { cwd: path }).ended;
  expect(JSON.parse(stdout)).toEqual({ data: { __typename: 'Query' } });
});

test('a git URL installs, and builds on the way', async () => {
  await serveAndWrite(install(undefined, `git+${pathToFileURL(repository)}`).path);
});

const { files: recipe } = examplesOf(readFileSync(join(ROOT, 'docs/testing.md'), 'utf8'));
const vitest = `vitest@${devDependencies.vitest}`;

async function expectPasses({ path }, count, node = process.execPath) {
  const args = ['node_modules/vitest/vitest.mjs', 'run'];
  const { code, all } = await startNode(args, { cwd: path, node, env: { NO_COLOR: '1' } }).ended;
  expect(all).toContain(`Tests  ${count} passed (${count})`);
  expect(code).toBe(0);
}

test("the docs' test recipe passes under stock vitest, and its alias lets tests import graphql", async () => {
  const project = install(undefined, tarball, vitest);
  project.write('app.test.ts', recipe.get('app.test.ts'));
  await expectPasses(project, 2);

  project.write('vitest.config.mts', recipe.get('vitest.config.mts'));
  project.write(
    'app.test.ts',
    `${recipe.get('app.test.ts')}
    import { validateSchema } from 'graphql';
    test('one graphql', () => expect(validateSchema(server.schema)).toEqual([]));`,
  );
  await expectPasses(project, 3);
});

test('the tarball works on Node 24', async () => {
  const project = install('module', tarball, vitest, 'node@24');
  const node = join(project.path, 'node_modules/node/bin/node');
  await serveAndWrite(project.path, node);

  project.write('app.test.ts', recipe.get('app.test.ts'));
  await expectPasses(project, 2, node);

  // Node 24 runs the TypeScript config as it is.
  project.write(
    'probe.cjs',
    `const { createDatabase } = require('dynagraph');
    const db = createDatabase(require('./dynagraph.config.ts').default);
    console.log(process.versions.node, db.documents.constructor.name);
    db.Project.limit(-1);`,
  );
  const probe = startNode(['--enable-source-maps', 'probe.cjs'], { cwd: project.path, node });
  const { stdout, stderr } = await probe.ended;
  expect(stdout).toMatch(/^24\.\S+ DynamoDBDocumentClient$/m);
  expect(stderr).toMatch(/at .*dynagraph.src.record.query\.ts:\d+/);
});
