import { median, printTable, ratioWithSpread } from '../report.js';
import { takeTurns } from '../turns.js';
import { byId, treeOf } from '../workloads.js';

/** Long enough for each client to get more than one of the largest trees. */
const TURN_MILLISECONDS = 1000;

/** The same keyed reads in tables that are ten times larger, and then ten times the children. */
export async function scaling(openStage) {
  const stages = [await openStage(), await openStage()];
  const [, grown] = stages;
  await grown.addArtist('tenfold', 210, 2130);
  await grown.addArtist('others', 10, 2487);
  const [small, large] = await Promise.all(
    stages.map(async ({ start, relay }) => ({ server: await start('Dynagraph'), relay })),
  );

  // Larger tables come first, while both servers have done the same work.
  const tree = treeOf('tree');
  printTable('Scaling', [
    await change('By id, table of 513 to 5,130', [small, byId], [large, byId]),
    await change('Tree, table of 513 to 5,130', [small, tree], [large, tree]),
    await change('Tree, 213 to 2,130 tracks', [large, tree], [large, treeOf('tenfold')]),
  ]);
  await Promise.all([small, large].map(({ server }) => server.stop()));
  await Promise.all(stages.map((stage) => stage.close()));
}

async function change(name, ...pairs) {
  const runs = await takeTurns(
    pairs.map(([place, operation]) => ({ ...place, operation })),
    TURN_MILLISECONDS,
  );
  for (const run of runs) {
    Object.assign(run, await run.relay.audit(() => run.server.ask(run.operation)));
  }
  const [before, after] = runs;
  return {
    Change: name,
    'CPU ms': runs.map(({ cpu }) => median(cpu).toFixed(2)).join(' to '),
    'CPU ratio': ratioWithSpread(after.cpu, before.cpu),
    'Items read': `${before.itemsRead} to ${after.itemsRead}`,
    Units: `${before.units} to ${after.units}`,
  };
}
