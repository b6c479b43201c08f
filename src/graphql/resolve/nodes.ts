/** How the rows of a list are handed to the executor, given what the query selects of them. */
import { getNamedType, isLeafType, isNonNullType, type GraphQLResolveInfo } from 'graphql';
import type { Row } from '../../dynamo/row.js';
import type { BelongsTo, Model } from '../../model/definition.js';
import type { MaybePromise } from '../../model/maybe-promise.js';
import type { Operation } from '../operation.js';
import { deferred } from './deferred.js';
import { subfieldsOf, type Subfield } from './subfields.js';

interface NodesPlan {
  /** Only a non-null field that answers later can fail its row later, which calls for `deferred`. */
  readonly mayFailLater: boolean;
  /** The relations to read before the rows are handed over. */
  readonly preloaded: readonly BelongsTo[];
}

/**
 * For each field that is pending, the executor keeps promises and closures that are larger than its
 * row. So a list may wait once for the records that its rows point at, whose fields then answer at once.
 */
export function asNodes(
  operation: Operation,
  model: Model,
  rows: Row[],
  info: GraphQLResolveInfo,
): MaybePromise<MaybePromise<Row>[]> {
  const { perField } = operation;
  const { fieldNodes } = info;
  if (!perField.has(fieldNodes)) perField.set(fieldNodes, planNodes(operation, model, info));
  const { mayFailLater, preloaded } = perField.get(fieldNodes) as NodesPlan;
  if (mayFailLater) return deferred(rows);
  const reads = startReads(operation, preloaded, rows);
  // A failed read stays in the loader, so each row's own field reports it at the right path.
  return reads.size === 0 ? rows : Promise.allSettled(reads).then(() => rows);
}

/** Nothing is preloaded if any other field has to wait, as its work would start a round trip later. */
function planNodes({ policy }: Operation, model: Model, info: GraphQLResolveInfo): NodesPlan {
  const later = subfieldsOf(info).filter((each) => mayAnswerLater(model, each));
  const references = later.flatMap(({ field, nodes }) => {
    const relation = model.relations.get(field.name);
    // Under any other grant, the field waits for the access rules or reads nothing.
    if (relation?.kind !== 'belongsTo' || policy.grant(relation.target, 'read') !== 'all')
      return [];
    const below = subfieldsOf(info, field.type, nodes);
    return below.some((each) => mayAnswerLater(relation.target, each)) ? [] : [relation];
  });
  return {
    mayFailLater: later.some(({ field }) => isNonNullType(field.type)),
    preloaded: references.length === later.length ? references : [],
  };
}

/** A generated scalar without rules of its own is read from its row. Hand-written fields have an AST node. */
function mayAnswerLater({ attributes }: Model, { field }: Subfield): boolean {
  const { astNode, name, type } = field;
  return Boolean(astNode ?? attributes.get(name)?.access) || !isLeafType(getNamedType(type));
}

function startReads(
  { session }: Operation,
  relations: readonly BelongsTo[],
  rows: readonly Row[],
): Set<Promise<unknown>> {
  const reads = new Set<Promise<unknown>>();
  for (const { target, foreignKey } of relations) {
    for (const row of rows) {
      const id = row[foreignKey];
      const found = typeof id === 'string' && session.loadCached(target, id);
      if (found instanceof Promise) reads.add(found);
    }
  }
  return reads;
}
