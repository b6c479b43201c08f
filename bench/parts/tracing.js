import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inScratchProject, root } from '../release.js';
import { median, printTable, ratioWithSpread } from '../report.js';
import { takeTurns } from '../turns.js';
import { byId } from '../workloads.js';

/** The cheapest workload, where tracing would show most. The ratios are to a build that has none. */
export function tracing(stage) {
  return inScratchProject(async (folder) => {
    copyWithoutTracing(folder);
    const servers = [
      {
        label: 'Taken out of the build',
        server: await stage.start('Dynagraph', 4, join(folder, 'bench')),
      },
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

/** Copies the build and its server, with `false` wherever the build asks whether it is traced. */
function copyWithoutTracing(folder) {
  for (const path of ['dist', 'bench/models.js', 'bench/servers/dynagraph.js']) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
  const chunks = join(folder, 'dist/chunks');
  let replaced = 0;
  for (const name of readdirSync(chunks).filter((each) => each.endsWith('.js'))) {
    const code = readFileSync(join(chunks, name), 'utf8');
    const without = code.replaceAll(/(?<!function )\bisTracing\(\)/g, 'false');
    if (without !== code) replaced++;
    writeFileSync(join(chunks, name), without);
  }
  assert(replaced > 0, 'The build no longer calls isTracing().');
}
