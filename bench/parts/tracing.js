import { withAlteredBuild } from '../altered-build.js';
import { median, printTable, ratioWithSpread } from '../report.js';
import { takeTurns } from '../turns.js';
import { byId } from '../workloads.js';

const ASKS_IF_TRACED = /(?<!function )\bisTracing\(\)/g;

/** The cheapest workload, where tracing would show most. The ratios are to a build that has none. */
export function tracing(stage) {
  return withAlteredBuild(stage, ASKS_IF_TRACED, 'false', async (startUntraced) => {
    const servers = [
      { label: 'Taken out of the build', server: await startUntraced() },
      { label: 'Off', server: await stage.start('Dynagraph') },
      { label: 'On', server: await stage.start('Traced') },
    ];
    const runs = await takeTurns(servers.map((each) => ({ ...each, operation: byId })));
    for (const { server } of servers) await server.stop();
    const rows = runs.map(({ label, cpu }) => ({
      Tracing: label,
      'CPU ms': median(cpu).toFixed(2),
      'CPU ratio': ratioWithSpread(cpu, runs[0].cpu),
    }));
    printTable('Tracing', rows);
  });
}
