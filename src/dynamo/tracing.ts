/**
 * Spans for OpenTelemetry. They hold names and counts, and never a value or an error's message.
 *
 * A copy of the API records nothing if it is newer than the copy that the program registered with.
 * So its range in package.json ends at the newest version that OpenTelemetry's own SDK accepts.
 */
import type { Attributes, Span } from '@opentelemetry/api';

/** Where every copy of `@opentelemetry/api` 1.x keeps what a program has registered. */
const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const globals = globalThis as { [REGISTERED]?: { readonly trace?: unknown } };

let loading: Promise<typeof import('@opentelemetry/api')> | undefined;

/** Asked without the API itself, which would lengthen the start of a program that does not trace. */
export function isTracing(): boolean {
  return globals[REGISTERED]?.trace !== undefined;
}

export interface SpanOptions {
  readonly kind: 'CLIENT' | 'INTERNAL';
  readonly attributes?: Attributes;
}

/** Does the work inside a new span. `fail` marks that span with a kind of error. */
export async function inSpan<Result>(
  name: string,
  { kind, attributes }: SpanOptions,
  work: (span: Span, fail: (errorType: string) => void) => Promise<Result>,
): Promise<Result> {
  const { trace, SpanKind, SpanStatusCode } = await (loading ??= import('@opentelemetry/api'));
  const options = { kind: SpanKind[kind], attributes };
  return trace.getTracer('dynagraph').startActiveSpan(name, options, (span) => {
    const fail = (errorType: string): void =>
      void span.setAttribute('error.type', errorType).setStatus({ code: SpanStatusCode.ERROR });
    return work(span, fail).finally(() => span.end());
  });
}
