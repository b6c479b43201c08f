/** A list may wait for the caller's memberships, which another field asks for in the same tick. */
import { allow, belongsTo, defineConfig, hasMany, model, t } from 'dynagraph';
import { beforeAll, expect, test } from 'vitest';
import { useApp } from '../../support/app.js';

const members = [allow.member('team.seats', { user: 'userId' })];
const app = useApp(
  defineConfig({
    models: [
      model('Team', {
        attributes: { name: t.string() },
        relations: { seats: hasMany('Seat', { nested: true }), tasks: hasMany('Task') },
        access: [allow.authenticated()],
      }),
      model('Seat', {
        attributes: { userId: t.string() },
        relations: { team: belongsTo('Team') },
        access: members,
      }),
      model('Task', { relations: { team: belongsTo('Team') }, access: members }),
    ],
  }),
);

beforeAll(async () => {
  await app.db.Team.createOrThrow({ id: 'red', seats: [{ userId: 'ada' }] });
  await app.db.Task.createOrThrow({ teamId: 'red' });
});

const nodes = [{ teamId: 'red' }];

test.each([
  ['tasks { totalCount nodes { teamId } }', { tasks: { totalCount: 1, nodes } }],
  ['tasks { nodes { teamId } totalCount }', { tasks: { totalCount: 1, nodes } }],
  [
    'seats { totalCount } tasks { nodes { teamId } }',
    { seats: { totalCount: 1 }, tasks: { nodes } },
  ],
])('a mutation answers with %s', async (fields, team) => {
  const { updateTeam } = await app.data(
    `mutation { updateTeam(id: "red", input: { name: "Red" }) { team { ${fields} } } }`,
    {},
    { identity: { id: 'ada' } },
  );
  expect(updateTeam).toEqual({ team });
});
