import { withAlteredBuild } from '../altered-build.js';
import { median, printTable, ratioWithSpread } from '../report.js';
import { takeTurns } from '../turns.js';
import { WORKLOADS } from '../workloads.js';

const ADDS_SHORTCUT = /(?<!function )\bwithShortcut\(([\w$]+), sockets\)/g;
/** Without a write's abort signal, which would turn the SDK's middleware cache off. */
const SDK_ALONE = '{ send: (command) => $1.send(command) }';

/** What `dynamo/shortcut.ts` saves, against a build whose calls all go through the SDK. */
export function shortcut(stage) {
  return withAlteredBuild(stage, ADDS_SHORTCUT, SDK_ALONE, async (startWithout) => {
    const rows = [];
    for (const workload of ['By id', 'Tree', 'Nested create']) {
      const { operation } = WORKLOADS[workload];
      const servers = [await startWithout(), await stage.start('Dynagraph')];
      const [sdkAlone, copied] = await stage.relay.withoutEngine(() =>
        takeTurns(servers.map((server) => ({ server, operation }))),
      );
      for (const server of servers) await server.stop();
      rows.push({
        Workload: workload,
        'CPU ms, SDK alone': median(sdkAlone.cpu).toFixed(2),
        'With the shortcut': median(copied.cpu).toFixed(2),
        'CPU ratio': ratioWithSpread(copied.cpu, sdkAlone.cpu),
      });
    }
    printTable('The shortcut', rows);
  });
}
