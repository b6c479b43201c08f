import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { besideRelease, emit, root } from '../release.js';
import { median, printTable, ratioWithSpread } from '../report.js';
import { app } from './type-check/app.js';

const MODELS = 50;
const TURNS = 11;

/** What a project with many related models costs the compiler, now and on the release. */
export function typeCheck() {
  return besideRelease((folder, release) => {
    const current = declare(root, join(folder, 'current-types'));
    report(folder, [
      ...(release
        ? [{ name: 'Release 0.1', types: declare(release, join(folder, 'release-types')) }]
        : []),
      { name: 'Dynagraph, the same program', types: current },
      { name: 'Dynagraph, with defineCode', types: current, typed: true },
    ]);
  });
}

/** Emits declarations, which are what a user's compiler reads, and gives their entry. */
function declare(project, outDir) {
  emit(project, '--emitDeclarationOnly', '--outDir', outDir);
  return join(outDir, 'index.d.ts');
}

function report(folder, programs) {
  const file = join(folder, 'app.ts');
  const measure = join(import.meta.dirname, 'type-check/measure.js');
  const runs = programs.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [at, { types, typed }] of programs.entries()) {
      writeFileSync(file, app(MODELS, { typed }));
      runs[at].push(JSON.parse(execFileSync(process.execPath, [measure, file, types])));
    }
  }
  const figures = (name) => runs.map((turns) => turns.map((turn) => turn[name]));
  const [total, checking, instantiations] = ['total', 'checking', 'instantiations'].map(figures);
  const whole = (values) => Math.round(median(values)).toLocaleString('en');
  printTable(
    `Type-checking ${MODELS} models`,
    programs.map(({ name }, at) => ({
      Program: name,
      'CPU ms': whole(total[at]),
      'CPU ratio': ratioWithSpread(total[at], total[0]),
      'Of which checking': whole(checking[at]),
      Instantiations: whole(instantiations[at]),
    })),
  );
}
