/** The walks that `apply` makes over a model's rows. */
import { createHash } from 'node:crypto';
import type { Attribute, HasChildren, ManyToMany, Model, Sequence } from '../model/definition.js';
import { toList } from '../model/values.js';
import { isConditional, uniquenessOf } from '../write/plan/guards.js';
import { inspectSides } from './inspect/edges.js';
import { inspectClaims, inspectGuards } from './inspect/guards.js';
import { inspectParents } from './inspect/orphans.js';
import { inspectRows } from './inspect/rows.js';
import { inspectSequence } from './inspect/sequences.js';
import { countedRelations, inspectTotals } from './inspect/totals.js';
import type { Shape } from './shape/shape.js';
import type { Job } from './walk/run-job.js';

/** Runs the migrations, fills in absent values and finds the rows that still do not fit. */
export function fitJob(model: Model, next: Shape, checksParents: boolean): Job {
  const { name, table, migrations } = model;
  return {
    table,
    tableName: table.name,
    name: 'fit',
    rules: createHash('sha256').update(JSON.stringify(next)).digest('base64url'),
    purpose: `${migrations.length > 0 ? 'migrate and check' : 'check'} each ${name}`,
    inspectors: [
      inspectRows(model, { migrates: true, repairing: 'absent' }),
      ...(checksParents ? [inspectParents(model)] : []),
    ],
  };
}

/** Where no shape says what a relation's edges were stored under, the edges themselves do. */
export function sidesJob(relation: ManyToMany): Job {
  const { edges: table } = relation;
  const purpose = 'find the models that the edges belong to';
  return {
    table,
    tableName: table.name,
    name: 'sides',
    rules: '',
    purpose,
    inspectors: [inspectSides(relation)],
  };
}

/** One end of each many-to-many relation of the models. */
export function edgeRelations(models: readonly Model[]): ManyToMany[] {
  const ends = models
    .flatMap(({ dependents }) => dependents)
    .filter((each) => each.kind === 'hasAndBelongsToMany');
  return [...new Map(ends.map((relation) => [relation.edges, relation])).values()];
}

/** The jobs that bring old rows up to a uniqueness rule, a sequence, a counter or a sum. */
export function backfillJobs(model: Model): Job[] {
  return [
    ...uniquenessJobs(model),
    ...model.sequences.map((sequence) => sequenceJob(model, sequence)),
    ...countedRelations(model).flatMap(totalJobs),
  ];
}

function sequenceJob(model: Model, sequence: Sequence): Job {
  const { table, attributes, migrations } = model;
  const stored = (name: string): string => attributes.get(name)!.storedName;
  return {
    table,
    tableName: table.name,
    name: `number ${stored(sequence.name)}`,
    // A migration may give rows numbers of its own.
    rules: JSON.stringify([sequence.scope.map(stored), migrations.map(({ name }) => name)]),
    purpose: `give each ${model.name} its ${sequence.name}`,
    inspectors: [inspectSequence(model, sequence, { renumbers: false })],
  };
}

/** One job for the relation's `counterCache`, and one for all of its counts and sums. */
function totalJobs(relation: HasChildren): Job[] {
  const { name, model, target, inverse, totals } = relation;
  const { table } = model;
  const [cache, declared] = [totals.filter(({ rule }) => !rule), totals.filter(({ rule }) => rule)];
  const children = [target.table.name, target.attributes.get(inverse.foreignKey)!.storedName];
  const shared = { table, tableName: table.name };
  const counting = {
    ...shared,
    name: `count ${name}`,
    rules: JSON.stringify(children),
    purpose: `count the ${name} of each ${model.name}`,
    inspectors: [inspectTotals(relation, cache)],
  };
  const totalling = {
    ...shared,
    name: `total ${name}`,
    rules: JSON.stringify([children, declared.map(({ marker, rule }) => [marker, rule]).sort()]),
    purpose: `work out the ${declared.map((each) => each.name).join(' and ')} of each ${model.name}`,
    inspectors: [inspectTotals(relation, declared)],
  };
  return [...(cache.length > 0 ? [counting] : []), ...(declared.length > 0 ? [totalling] : [])];
}

function uniquenessJobs(model: Model): Job[] {
  const { guards, table, name, attributes, expiresAt } = model;
  if (!guards) return [];
  const stored = (attribute: string): string => attributes.get(attribute)!.storedName;
  const unique = [...attributes.values()]
    .filter(uniquenessOf)
    .sort((a, b) => (a.storedName < b.storedName ? -1 : 1));
  // All that the claims depend on.
  const ruleOf = (attribute: Attribute): unknown[] => {
    const options = uniquenessOf(attribute)!;
    const { scope, caseSensitive = true, allowBlank = false } = options;
    return [
      attribute.storedName,
      toList(scope).map(stored).sort(),
      caseSensitive,
      allowBlank,
      isConditional(options),
    ];
  };
  const shared = {
    tableName: table.name,
    rules: JSON.stringify([expiresAt ? stored(expiresAt) : null, ...unique.map(ruleOf)]),
  };
  return [
    {
      ...shared,
      table: guards,
      name: 'release',
      purpose: `free the unique values that no ${name} has`,
      inspectors: [inspectGuards(model, guards)],
    },
    {
      ...shared,
      table,
      name: 'claim',
      purpose: `claim the unique ${unique.map((each) => each.name).join(' and ')} of each ${name}`,
      inspectors: [inspectClaims(model, guards)],
    },
  ];
}
