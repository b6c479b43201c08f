/** How the rows of a list are best handed to the executor, given what the query selects of them. */
import { getNamedType, isLeafType, isNonNullType, type GraphQLResolveInfo } from 'graphql';
import type { Row } from '../../dynamo/row.js';
import type { BelongsTo, Model } from '../../model/definition.js';
import type { MaybePromise } from '../../model/maybe-promise.js';
import type { Operation } from '../operation.js';
import { deferred } from './deferred.js';
import { subfieldsOf, type Subfield } from './subfields.js';

interface Handling {
  /** Only a non-null field that answers later can fail its row later, which calls for `deferred`. */
  readonly mayFailLater: boolean;
  /** The relations to read before the rows are handed over. */
  readonly preloaded: readonly BelongsTo[];
}

export function asNodes(
  operation: Operation,
  model: Model,
  rows: Row[],
  info: GraphQLResolveInfo,
): MaybePromise<MaybePromise<Row>[]> {
  const { perField } = operation;
  const { fieldNodes } = info;
  if (!perField.has(fieldNodes)) perField.set(fieldNodes, handlingOf(operation, model, info));
  const { mayFailLater, preloaded } = perField.get(fieldNodes) as Handling;
  if (mayFailLater) return deferred(rows);
  const reads = startReads(operation, preloaded, rows);
  // A failed read stays in the loader, so each row's own field reports it at the right path.
  return reads.size === 0 ? rows : Promise.allSettled(reads).then(() => rows);
}

/**
 * For each field that is pending, the executor keeps promises and closures that are larger than its
 * row. So a list waits once for the records that its rows point at, and their fields answer at once.
 * It does so only if nothing else in it has to be read, which would start a round trip later.
 */
function handlingOf({ policy }: Operation, model: Model, info: GraphQLResolveInfo): Handling {
  const later = subfieldsOf(info).filter(mayAnswerLater);
  const references = later.flatMap(({ field, nodes }) => {
    const relation = model.relations.get(field.name);
    // Under any other grant each record is judged, and so its field is pending all the same.
    const isOpen =
      relation?.kind === 'belongsTo' && policy.grant(relation.target, 'read') === 'all';
    return isOpen && !subfieldsOf(info, field.type, nodes).some(mayAnswerLater) ? [relation] : [];
  });
  return {
    mayFailLater: later.some(({ field }) => isNonNullType(field.type)),
    preloaded: references.length === later.length ? references : [],
  };
}

/** A generated scalar is read from its row. Only hand-written fields have an AST node. */
function mayAnswerLater({ field: { astNode, type } }: Subfield): boolean {
  return Boolean(astNode) || !isLeafType(getNamedType(type));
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
