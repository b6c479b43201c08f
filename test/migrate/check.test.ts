import { belongsTo, hasMany, model, t } from 'dynagraph';
import { describe, expect, test, vi } from 'vitest';
import { dynagraph, folder } from '../cli/folder.js';
import { faultsIn, readTables } from '../write/audit.js';
import { tracker } from '../write/tracker.js';
import {
  deploy,
  deployConfig,
  justBefore,
  putRows,
  scan,
  tablesWith,
  useWorld,
  writes,
} from './deploy.js';

// Each check would wait a second for an index to catch up, and no local engine's index lags.
vi.mock('node:timers/promises', async (actual) => {
  const timers = await actual();
  return {
    ...timers,
    setTimeout: (delay, ...rest) => timers.setTimeout(Math.min(delay, 50), ...rest),
  };
});

const world = useWorld();

describe('values', () => {
  const Note = model('Note', {
    attributes: {
      title: t.string({ required: true }),
      size: t.integer({ required: true, default: 1 }),
      qty: t.integer(),
      weight: t.float(),
      done: t.boolean(),
      at: t.datetime(),
      state: t.enum(['open']),
      states: t.set(t.enum(['open'])),
      tags: t.set(t.string()),
      steps: t.list(t.object({ n: t.integer({ storedAs: 'N' }) })),
      team: t.string(),
    },
    indexes: { byTeam: { partition: 'team', sort: 'createdAt' } },
  });
  const sound = { title: 'T', size: 2, createdAt: '2020-01-01T00:00:00.000Z' };
  const LEFT = undefined;

  /** The damage, its kind and its path, and what --fix leaves in its place. */
  const cases: [object, string, string, object | undefined][] = [
    [{ title: null }, 'missing', 'title', LEFT],
    [{ title: ' ' }, 'missing', 'title', LEFT],
    [{ size: null }, 'missing', 'size', { size: 1 }],
    [{ steps: [null] }, 'missing', 'steps[0]', LEFT],
    [{ qty: '5' }, 'form', 'qty', { qty: 5 }],
    [{ title: 12 }, 'form', 'title', { title: '12' }],
    [{ done: 'yes' }, 'form', 'done', { done: true }],
    [{ at: '2026-03-01T10:00:00+02:00' }, 'form', 'at', { at: '2026-03-01T08:00:00.000Z' }],
    [{ tags: ['b', 'a'] }, 'form', 'tags', { tags: new Set(['a', 'b']) }],
    [{ steps: [{ N: '1', own: 'x' }] }, 'form', 'steps[0].n', { steps: [{ N: 1, own: 'x' }] }],
    // Each of these would lose or guess something.
    [{ at: '2026-03-01 10:00:00' }, 'form', 'at', LEFT],
    [{ at: '2026-03-01T10:00:00.123456Z' }, 'form', 'at', LEFT],
    [{ at: '2026-03-01' }, 'form', 'at', LEFT],
    [{ tags: ['a', 'a'] }, 'form', 'tags', LEFT],
    [{ weight: '0.12345678901234567890123' }, 'form', 'weight', LEFT],
    [{ title: new Uint8Array([1]) }, 'form', 'title', LEFT],
    [{ qty: 'many' }, 'uncastable', 'qty', LEFT],
    [{ qty: '' }, 'uncastable', 'qty', LEFT],
    [{ qty: 2.5 }, 'uncastable', 'qty', LEFT],
    [{ qty: 2 ** 31 }, 'uncastable', 'qty', LEFT],
    [{ at: 1700000000000 }, 'uncastable', 'at', LEFT],
    [{ steps: 'none' }, 'uncastable', 'steps', LEFT],
    [{ state: 'parked' }, 'enum', 'state', LEFT],
    [{ states: new Set(['open', 'parked']) }, 'enum', 'states', LEFT],
    [{ createdAt: undefined }, 'indexKey', 'createdAt', LEFT],
  ];
  const rowsOf = (pick) =>
    cases.map((each, n) =>
      Object.fromEntries(
        Object.entries({ id: `${10 + n}`, ...sound, ...pick(each) }).filter(
          ([, value]) => value !== undefined,
        ),
      ),
    );

  test('are each found, and repaired only where there is one right answer', async () => {
    await tablesWith([Note], {
      notes: [...rowsOf(([damage]) => damage), { id: 'sound', ...sound, qty: null }],
    });
    const { check } = deploy(Note);
    const expected = cases.map(([, kind, path, fixed], n) => ({
      kind,
      line: expect.stringContaining(`Note "${10 + n}" ${path}: `),
      repaired: fixed !== LEFT,
    }));
    expect(await check()).toEqual(expected);
    expect(writes()).toEqual([]);

    expect(await check({ fix: true })).toEqual(expected);
    const stored = (await scan('notes')).map((row) => ({ ...row, _writes: undefined }));
    expect(stored).toEqual(
      expect.arrayContaining(rowsOf(([damage, , , fixed]) => fixed ?? damage)),
    );
    expect(await check()).toEqual(expected.filter(({ repaired }) => !repaired));
  });

  test('that a save has accepted are no finding', async () => {
    const attributes = {
      words: t.list(t.string()),
      grid: t.list(t.list(t.float())),
      any: t.json({ required: true }),
      big: t.decimal(),
      bytes: t.set(t.binary()),
    };
    const { migrate, db, check } = deploy(model('Note', { attributes }));
    await migrate();
    await db.Note.createOrThrow({
      words: ['x', ''],
      grid: [[], [0.1]],
      any: ['', null, { '': 1 }],
      big: '1e-30',
      bytes: [new Uint8Array([2]), new Uint8Array([1])],
    });
    expect(await check()).toEqual([]);
  });

  test('that an index cannot hold are found', async () => {
    const attributes = { team: t.string() };
    await tablesWith([model('Note', { attributes })], {
      notes: [
        { id: 'a', team: '' },
        { id: 'b', team: 'x'.repeat(2049) },
      ],
    });
    const findings = await deploy(
      model('Note', { attributes, indexes: { byTeam: { partition: 'team' } } }),
    ).check();
    expect(findings.map(({ kind }) => kind)).toEqual(['indexKey', 'indexKey']);
  });

  test('that want numeric or epoch say so, and are left as they are', async () => {
    const models = [
      model('User', { attributes: { id: t.integer() } }),
      model('Post', { relations: { user: belongsTo('User', { via: 'index' }) } }),
    ];
    await tablesWith(models, {
      users: [{ id: 1 }],
      posts: [{ id: 'a', userId: 1, createdAt: 1700000000000 }],
    });
    const findings = await deploy(...models).check({ fix: true });
    expect(findings.map(({ line }) => line)).toEqual([
      expect.stringMatching(/^Post "a" createdAt: .*epoch: 'milliseconds'/),
      expect.stringMatching(/^Post "a" userId: .*numeric: true/),
    ]);
    expect(writes()).toEqual([]);
  });
});

describe('damage between rows', () => {
  async function tracked() {
    const app = deployConfig(tracker);
    await app.migrate();
    await app.db.Label.createOrThrow({ id: 'l' });
    await app.db.Team.createOrThrow({
      id: 't',
      name: 'Red',
      projects: [{ ownId: 'p', labels: { add: ['l'] } }],
    });
    expect(await app.check()).toEqual([]);
    return app;
  }
  const set = (TableName, id, name, value) =>
    world.sdk.update({
      TableName,
      Key: { id },
      UpdateExpression: 'SET #name = :value',
      ExpressionAttributeNames: { '#name': name },
      ExpressionAttributeValues: { ':value': value },
    });
  const remove = (TableName, Key) => world.sdk.delete({ TableName, Key });
  const audit = async () => faultsIn(await readTables(world.engine.connection));

  test.each<[string, string, () => Promise<unknown>]>([
    [
      'counter',
      'Team "t" projects: the counter says 5, and there are 1.',
      () => set('teams', 't', '_projectsCount', 5),
    ],
    [
      'edge',
      'Project "t:p" labels: is linked to Label "l", but no edge leads back.',
      () => remove('labels_projects', { source: 'Label:l', target: 't:p' }),
    ],
    [
      'edge',
      'Label "l" projects: is linked to Project "t:p", but no edge leads back.',
      () => remove('labels_projects', { source: 'Project:t:p', target: 'l' }),
    ],
    [
      'missingGuard',
      'Member "m" email: has no guard',
      () => putRows({ members: [{ id: 'm', email: 'm@x' }] }),
    ],
    [
      'leakedGuard',
      'Member "gone" email: a guard keeps',
      () => putRows({ members_uniques: [{ id: 'email:abc', owner: 'gone' }] }),
    ],
  ])('is found and repaired: %s, %s', async (kind, line, plant) => {
    const { check } = await tracked();
    await plant();
    const expected = [{ kind, line: expect.stringContaining(line), repaired: true }];
    expect(await check()).toEqual(expected);
    expect(await audit()).not.toEqual([]);
    expect(await check({ fix: true })).toEqual(expected);
    expect([await check(), await audit()]).toEqual([[], []]);
  });

  test.each<[string, string, () => Promise<unknown>]>([
    [
      'orphan',
      'Log "gone:1" teamId: no Team has the id "gone".',
      () => putRows({ logs: [{ teamId: 'gone', ownId: '1' }] }),
    ],
    ['edge', 'but the Label does not exist.', () => remove('labels', { id: 'l' })],
    [
      'duplicate',
      'Team name "RED" is not unique. These ids have it: "t", "u".',
      () => putRows({ teams: [{ id: 'u', name: 'RED' }] }),
    ],
    [
      'unfinishedDelete',
      'Team "t": its delete has not finished.',
      () => set('teams', 't', '_closed', true),
    ],
  ])('is found, and nothing is deleted: %s', async (kind, line, plant) => {
    const { check } = await tracked();
    await plant();
    const sizes = async () =>
      Object.values(await readTables(world.engine.connection)).map(({ length }) => length);
    const before = await sizes();
    for (const findings of [await check(), await check({ fix: true })]) {
      expect(findings).not.toEqual([]);
      expect(findings).toEqual(
        findings.map(() => ({ kind, line: expect.stringContaining(line), repaired: false })),
      );
    }
    expect(await sizes()).toEqual(before);
  });

  test('two rows that share a value and have no guard are a duplicate', async () => {
    const { check } = await tracked();
    await putRows({ members: ['a', 'b'].map((id) => ({ id, email: 'same@x' })) });
    expect((await check()).map(({ kind }) => kind).sort()).toEqual(['duplicate', 'missingGuard']);
  });

  test.each(['teams', 'projects', 'teams_uniques', 'labels_projects'])(
    'is not seen in a delete that lands after a page of %s was read',
    async (table) => {
      const { check, db } = await tracked();
      world.proxy.reset();
      const hasScanned = () =>
        world.proxy.calls.some(({ input }) => input.TableName === table && input.Limit);
      const expectRaced = justBefore(
        ({ operation }) => operation !== 'Scan' && hasScanned(),
        async () => (await db.Team.find('t')).destroyOrThrow(),
      );
      expect(await check()).toEqual([]);
      expectRaced();
    },
  );

  test('is not seen in a counter whose children come while they are counted', async () => {
    const { check, db } = await tracked();
    world.proxy.inject(async ({ operation, input }) => {
      if (operation === 'Query' && input.TableName === 'projects')
        await db.Project.createOrThrow({ teamId: 't' });
    });
    expect(await check({ models: ['Team'] })).toEqual([]);
  });

  test('is not seen where a reference may lead nowhere', async () => {
    const models = [
      model('Room', {
        attributes: { endsAt: t.datetime() },
        ttl: 'endsAt',
        relations: { notes: hasMany('Note') },
      }),
      model('User', {}),
      model('Note', {
        relations: { room: belongsTo('Room'), user: belongsTo('User', { via: 'index' }) },
      }),
    ];
    await tablesWith(models, { notes: [{ roomId: 'expired', ownId: '1', userId: 'deleted' }] });
    expect(await deploy(...models).check()).toEqual([]);
  });
});

test('the command lists, counts, fixes and exits accordingly', async () => {
  await tablesWith([model('Note', {}), model('Tag', {})], {
    notes: [
      { id: 'a', qty: '5' },
      { id: 'b', qty: '6' },
    ],
  });
  const { path } = folder({
    'dynagraph.config.js': `import { model, t } from 'dynagraph';
      export default { models: [model('Note', { attributes: { qty: t.integer() } }), model('Tag', {})],
        connection: ${JSON.stringify(world.engine.connection)} };`,
  });
  const run = (...args) => dynagraph(path, ['check', ...args]).ended;
  const [found, other, unknown] = await Promise.all([
    run('--fix', '--dry-run'),
    run('Tag'),
    run('Notes'),
  ]);
  expect(found).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Note "a" qty: holds "5"'),
  });
  expect(found.stdout).toContain('value in another form: 2 (--fix repairs 2)');
  expect(other).toMatchObject({ code: 0, stdout: 'Every row fits the models.\n' });
  expect(unknown).toMatchObject({
    code: 1,
    stderr: 'There is no model "Notes". Did you mean "Note"?\n',
  });
  expect(await run('--fix')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 (2 repaired)'),
  });
});
