import type { GraphQLResolveInfo } from 'graphql';
import { TRUSTED } from '../../access/gate.js';
import type { Row } from '../../dynamo/row.js';
import { InvalidArgumentError } from '../../errors/exceptions.js';
import type { HasChildren, HasManyThrough, ManyToMany, Values } from '../../model/definition.js';
import { whenReady, type MaybePromise } from '../../model/maybe-promise.js';
import { writeCursor } from '../../query/cursor.js';
import { readPage, type Page } from '../../query/page.js';
import { planRead, type ReadPlan } from '../../query/plan.js';
import type { Position } from '../../query/position.js';
import { filtered } from '../../query/related/filtered.js';
import { selectThrough } from '../../query/related/through.js';
import { resume } from '../../query/resume.js';
import { cachedCount, countRows } from '../../query/rows.js';
import { selectRelated, type Selection } from '../../query/selection.js';
import { Query, STATE } from '../../record/query.js';
import type { Operation } from '../operation.js';
import { deferred } from './deferred.js';
import { listArguments, type ListArguments } from './list-arguments.js';
import { asNodes } from './nodes.js';

type ListRelation = HasChildren | ManyToMany | HasManyThrough;

interface Origin {
  /** The relation and the record whose list it is. */
  readonly relation?: ListRelation;
  readonly parent?: Row;
  /** Set for a hand-written resolver's query, whose result must not be cached for other fields. */
  readonly unshared?: boolean;
}

interface Window extends Page {
  readonly backward: boolean;
  /** Whether `last` cut rows off the front of what `first` took. */
  readonly trimmed: boolean;
}

export interface Edge {
  readonly node: Row;
  /** Lazy, as a cursor may have to be encrypted. */
  readonly cursor: () => string | null;
}

export function relatedConnection(
  operation: Operation,
  relation: ListRelation,
  parent: Row,
  args: Values,
  field: object,
): Connection {
  const given = listArguments(operation, relation.target, args, field);
  const all =
    relation.kind === 'through'
      ? selectThrough(relation, parent.id, operation.policy)
      : selectRelated(relation, parent.id);
  return new Connection(operation, given, all, { relation, parent });
}

/** One list of a reply. It reads only what the selected fields need. */
export class Connection {
  private loading: MaybePromise<Window> | undefined;

  constructor(
    private readonly operation: Operation,
    private readonly given: ListArguments,
    private readonly all: Selection,
    private readonly origin: Origin = {},
  ) {
    operation.countObjects(1);
  }

  nodes(info: GraphQLResolveInfo): MaybePromise<MaybePromise<Row>[]> {
    const { operation } = this;
    return whenReady(this.window(), ({ matches }) => {
      operation.countObjects(matches.length);
      const all = matches.map(({ row }) => row);
      const rows = operation.misfits?.without(all, info) ?? all;
      return asNodes(operation, this.all.model, rows, info);
    });
  }

  edges(info: GraphQLResolveInfo): MaybePromise<MaybePromise<Edge>[]> {
    return whenReady(this.window(), ({ matches, plan }) => {
      this.operation.countObjects(2 * matches.length);
      const shown = this.operation.misfits?.withoutEdges(matches, info) ?? matches;
      return deferred(
        shown.map((match) => ({ node: match.row, cursor: () => this.cursor(plan, match) })),
      );
    });
  }

  async pageInfo(): Promise<Values> {
    const { matches, plan, backward, hasMore, stoppedAt, trimmed } = await this.window();
    const { after, before } = this.given;
    this.operation.countObjects(1);
    return {
      hasNextPage: backward ? before !== undefined : hasMore,
      hasPreviousPage: backward ? hasMore : trimmed || after !== undefined,
      startCursor: this.cursor(plan, (backward && stoppedAt) || matches[0]),
      endCursor: this.cursor(plan, (!backward && stoppedAt) || matches.at(-1)),
    };
  }

  async totalCount(): Promise<number> {
    const { relation, parent } = this.origin;
    const selection = await this.selection();
    const counted =
      relation?.kind === 'hasMany' &&
      parent &&
      selection === this.all &&
      cachedCount(relation, parent);
    if (typeof counted === 'number') return counted;

    // If another field reads the page, and that is the whole list, there is nothing left to count.
    await Promise.resolve();
    const { after, before } = this.given;
    const window = after === undefined && before === undefined ? await this.loading : undefined;
    if (window && !window.hasMore && !window.trimmed) return window.matches.length;
    return this.share('count', () => countRows(this.operation.session, selection));
  }

  window(): MaybePromise<Window> {
    return (this.loading ??= this.share('page', () => this.read()));
  }

  private async read(): Promise<Window> {
    const { session, settings } = this.operation;
    const { first, last } = this.given;
    const envelope = settings.envelopeFor(this.all.model);
    const wanted = planRead(await this.selection());
    const { plan, after, before } = await resume(session, wanted, this.given, envelope);
    const backward =
      first === undefined && (last !== undefined || (!after && before !== undefined));
    const { pageSize, maxPageSize } = session.meter.limits;
    const size = first ?? last ?? Math.min(pageSize, maxPageSize);

    const page = await readPage(session, plan, { size, backward, after, before });
    const cut = backward || last === undefined ? 0 : Math.max(page.matches.length - last, 0);
    const matches = cut > 0 ? page.matches.slice(cut) : page.matches;
    const { hasMore, stoppedAt } = page;
    return { matches, hasMore, stoppedAt, plan: page.plan, backward, trimmed: cut > 0 };
  }

  /** Applies scopes, arguments and access rules. Returns `this.all` itself if none narrows it. */
  private selection(): MaybePromise<Selection> {
    const { context, policy } = this.operation;
    const { filter, ordering, thenBy, scopes } = this.given;
    let selection = this.all;
    for (const scope of scopes) {
      selection = withScope(
        new Query({ context, gate: TRUSTED, selection, scopePolicy: policy }),
        scope,
      );
    }
    selection = filtered(selection, filter, policy);
    if (ordering.length + thenBy.length > 0) {
      // A scope's order decides which rows its limit keeps, so with a limit it precedes `orderBy`.
      const own = selection.limit || ordering.length === 0 ? selection.ordering : [];
      selection = { ...selection, ordering: [...own, ...ordering, ...thenBy] };
    }
    const { relation } = this.origin;
    return policy.restrict(selection, relation?.kind === 'hasMany' && relation.inverse.owned);
  }

  /** One read for each distinct parent and arguments. */
  private share<Result>(part: string, read: () => Promise<Result>): MaybePromise<Result> {
    const { relation, parent, unshared } = this.origin;
    if (unshared) return read();
    const list = relation ? `${relation.model.name}.${relation.name}` : this.all.model.name;
    return this.operation.session.share(
      `${part} ${list} ${this.given.cacheKey} ${parent?.id}`,
      read,
    );
  }

  private cursor(plan: ReadPlan, position: Position | undefined): string | null {
    const envelope = this.operation.settings.envelopeFor(this.all.model);
    return position ? writeCursor(plan, position, envelope) : null;
  }
}

/** A bad argument inside a scope is a bug in the server, so it is not reported as bad user input. */
function withScope(query: Query, scope: string): Selection {
  try {
    return (Reflect.get(query, scope) as Query)[STATE].selection;
  } catch (cause) {
    if (!(cause instanceof InvalidArgumentError)) throw cause;
    throw new Error(`The scope "${scope}" failed. ${cause.message}`, { cause });
  }
}
