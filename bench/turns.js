/** Measures servers in turns, so that each meets the same machine. */
import { inOrderOf } from './report.js';

const TURNS = 21;
/** A server is warm once `calm` spells in a row have not beaten its best by more than `gain`. */
const WARM_UP = { milliseconds: 1200, calm: 4, gain: 0.03, mostSpells: 25 };

/** Gives each `{ server, operation }` with `cpu`, its milliseconds for an operation in each turn. */
export async function takeTurns(given, milliseconds = 350) {
  await warmUp(given);
  const runs = given.map((run) => ({ ...run, cpu: [] }));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { server, operation, cpu } of inOrderOf(turn, runs)) {
      cpu.push(await server.cpuPerOperation(operation, milliseconds));
    }
  }
  return runs;
}

/** A server that is warm keeps working a little, as V8 shrinks an idle one's heap and drops its code. */
async function warmUp(given) {
  const runs = given.map((run) => ({ ...run, best: Infinity, calm: 0 }));
  const isWarm = ({ calm }) => calm >= WARM_UP.calm;
  for (let spell = 0; spell < WARM_UP.mostSpells && !runs.every(isWarm); spell++) {
    for (const run of runs) {
      const { server, operation, best, calm } = run;
      if (isWarm(run)) {
        await server.cpuPerOperation(operation, WARM_UP.milliseconds / 8);
        continue;
      }
      const cpu = await server.cpuPerOperation(operation, WARM_UP.milliseconds);
      run.calm = cpu < best * (1 - WARM_UP.gain) ? 0 : calm + 1;
      run.best = Math.min(best, cpu);
    }
  }
  for (const run of runs) if (!isWarm(run)) console.log(`${run.server.name} was still warming up.`);
}
