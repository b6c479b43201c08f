/** `db.transaction`: the unit of work that the writes inside it join. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { timerDelay } from '../../model/timer-delay.js';
import type { Context } from '../../state/context.js';
import type { Store } from '../../state/store.js';
import { invalidRecordError, succeeded } from './outcome.js';
import { UnitOfWork } from './unit-of-work.js';

/** The open transactions around the running code, by database. */
const enclosing = new AsyncLocalStorage<Map<Store, UnitOfWork>>();
let open = 0;

export function enclosingUnit({ store }: Context): UnitOfWork | undefined {
  return enclosing.getStore()?.get(store);
}

/** Commits every write that `work` makes together, or none if it throws. */
export async function transaction<Result>(
  context: Context,
  work: () => Promise<Result>,
): Promise<Result> {
  if (enclosingUnit(context)) return work();
  const unit = new UnitOfWork(context, true);
  const units = new Map(enclosing.getStore()).set(context.store, unit);
  const leave = (): void => {
    units.delete(context.store);
    // An enabled AsyncLocalStorage slows down every promise in the process.
    if (--open === 0) enclosing.disable();
  };
  let result: Result;
  open += 1;
  try {
    result = await enclosing.run(units, work);
  } catch (error) {
    // An around callback may write when it hears of the failure. That write must commit by itself.
    units.delete(context.store);
    await unit.abandon(error);
    // The other branches of a Promise.all may still be running, and must not commit on their own.
    units.set(context.store, unit);
    setTimeout(leave, timerDelay(context.store.limits.milliseconds)).unref();
    throw error;
  }
  leave();

  const subjects = unit.changes.flatMap(({ subject }) => subject ?? []);
  const outcome = await unit.commit();
  // The work cannot be run again, so the caller has to hear of it.
  if (outcome.kind === 'keyTimeTaken')
    outcome.change.subject?.errors.add([outcome.change.model.createdAt!], 'taken');
  else if (succeeded(outcome)) return result;
  throw invalidRecordError(subjects.find(({ hasErrors }) => hasErrors)!);
}
