import type { HTTPGraphQLResponse } from '@apollo/server';
import { GraphQLError } from 'graphql';
import { LimitExceededError, RequestError, SetupError } from '../../errors/exceptions.js';
import type { Caller } from '../../state/context.js';
import apollo from '../apollo-package.cjs';
import type { CheckedDocument } from '../documents.js';
import { presentAll, RefusedError } from '../errors.js';

/** A subscription that has passed every check on a request, and has yet to start. */
export interface AcceptedSubscription extends CheckedDocument {
  readonly variables?: Record<string, unknown>;
  readonly operationName?: string;
  readonly caller: Caller;
}

export interface Reply extends HTTPGraphQLResponse {
  /** If it is there, the host sends its results in place of the body. */
  readonly subscription?: AcceptedSubscription;
}

export function reply(status: number, type: string, text: string): Reply {
  const headers = new apollo.HeaderMap([['content-type', `${type}; charset=utf-8`]]);
  return { status, headers, body: { kind: 'complete', string: text } };
}

/** A reply is always complete: graphql 16 has no `@defer`. */
export function textOf({ body }: Reply): string {
  return body.kind === 'complete' ? body.string : '';
}

/** The reply to a request whose operation did not run, or did not end. */
export function refusal(errors: readonly unknown[], dev: boolean): Reply {
  const presented = presentAll(errors, dev);
  const status = statusOf(errors[0]);
  const refused = reply(status, 'application/json', `${JSON.stringify({ errors: presented })}\n`);
  if (status === 401) refused.headers.set('www-authenticate', 'Bearer');
  return refused;
}

const STATUSES = new Map<unknown, number>([
  ['UNAUTHENTICATED', 401],
  ['FORBIDDEN', 403],
  ['UNAVAILABLE', 503],
]);

const LIMIT_STATUSES = new Map([
  ['bodyBytes', 413],
  ['live.limits.connections', 503],
]);

function statusOf(error: unknown): number {
  if (error instanceof RefusedError) return error.status;
  if (error instanceof LimitExceededError) return LIMIT_STATUSES.get(error.limit) ?? 400;
  if (error instanceof RequestError || error instanceof GraphQLError) {
    return STATUSES.get(error.extensions.code) ?? 400;
  }
  return error instanceof SetupError ? 503 : 500;
}
