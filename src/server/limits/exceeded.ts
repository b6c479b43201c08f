import { LimitExceededError } from '../../errors/exceptions.js';
import { DEFAULT_LIMITS, type Limits } from '../../model/config.js';

/** As in "The query has more than 10,000 tokens (limits.queryTokens)." */
export function exceeded(
  limit: keyof Limits,
  subject: string,
  most: number,
  unit: string,
  options?: ErrorOptions,
): LimitExceededError {
  const message = `${subject} more than ${most.toLocaleString('en')} ${unit} (limits.${limit}).`;
  return new LimitExceededError(limit, message, options);
}

/**
 * A bound without an option of its own, as a multiple of `limit`. Raising `limit` raises the bound,
 * but lowering it does not: a small `queryDepth` is no reason to refuse a nested input.
 */
export function scaled(limits: Limits, limit: keyof Limits, factor: number): number {
  return factor * Math.max(limits[limit], DEFAULT_LIMITS[limit]);
}

/** How deep brackets and values may nest. Parsing and coercing them recurses. */
export function mostNesting(limits: Limits): number {
  return scaled(limits, 'queryDepth', 5);
}
