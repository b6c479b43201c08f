import type { GraphQLRequest, HTTPGraphQLRequest } from '@apollo/server';
import { Operation } from '../graphql/operation.js';
import { isPlainObject } from '../model/values.js';
import apollo from './apollo-package.cjs';
import { apolloOptions, type Exchange } from './apollo.js';
import { documentReader, type CheckedDocument } from './documents.js';
import { logFaults, RefusedError } from './errors.js';
import { readJson } from './http/body.js';
import { corsHeaders } from './http/cors.js';
import { pickLocale } from './http/language.js';
import { isLoopbackHostHeader } from './http/loopback.js';
import { refusal, reply, type Reply } from './http/replies.js';
import type { HostRequest } from './http/request.js';
import { RepeatMeter } from './limits/repeats.js';
import { oversizedResult } from './limits/reply-size.js';
import { RunningOperations, type RunningOperation } from './limits/running-operations.js';
import { checkVariables } from './limits/values.js';
import { disablesSuggestions } from './plugins.js';
import type { EndpointSettings } from './settings.js';
import { Startup } from './startup.js';
import { traceOperation, type Summary } from './trace-operation.js';

/** How long `/healthz` waits for the plugins to start. A probe may give up after a second. */
const HEALTH_WAIT_MILLISECONDS = 500;

/**
 * An Apollo Server with identity, language, limits and CORS in front of it. Every host calls
 * `executeHTTPGraphQLRequest`, so they all behave alike.
 */
export class Endpoint extends apollo.ApolloServer<Exchange> {
  readonly running: RunningOperations;
  readonly repeatMeter: RepeatMeter;
  readonly startup: Startup;
  private readonly readDocument: (query: string) => CheckedDocument;

  constructor(readonly settings: EndpointSettings) {
    const { api, config } = settings;
    super(apolloOptions(settings));
    this.running = new RunningOperations(api.limits);
    this.repeatMeter = new RepeatMeter(api.schema, api.limits);
    this.readDocument = documentReader(api.schema, api.limits, {
      introspection: config.introspection ?? true,
      suggestions: !disablesSuggestions(config.plugins),
    });
    this.startup = new Startup(this.start(), settings.log);
  }

  /** The Lambda integration calls this, but the constructor has started the server already. */
  override startInBackgroundHandlingStartupErrorsByLoggingAndFailingAllRequests(): void {}

  /** The answer at `/healthz`, which is 200 only once the plugins have started. */
  async health(): Promise<Reply> {
    const status = await this.startup.wait(HEALTH_WAIT_MILLISECONDS);
    const code = status === 'ok' ? 200 : 503;
    return reply(code, 'application/json', `${JSON.stringify({ status })}\n`);
  }

  /** Takes a `HostRequest`, and never rejects. */
  override async executeHTTPGraphQLRequest(call: {
    httpGraphQLRequest: HTTPGraphQLRequest;
  }): Promise<Reply> {
    const { config, dev, log } = this.settings;
    const request = call.httpGraphQLRequest as HostRequest;
    const { method, headers, transport } = request;
    const started = performance.now();
    const summary: Summary = transport ? { transport } : {};
    let answer: Reply;
    try {
      answer = await this.answer(request, summary);
    } catch (error) {
      const errors: unknown[] = error instanceof AggregateError ? error.errors : [error];
      await logFaults(errors, log);
      answer = refusal(errors, dev);
    }
    const cors = corsHeaders(config.cors, method, headers);
    for (const [name, value] of Object.entries(cors)) {
      // A plugin may have set `vary`, and a cache must go on heeding it.
      const earlier = name === 'vary' && answer.headers.get(name);
      answer.headers.set(name, earlier ? `${earlier}, ${value}` : value);
    }
    if (!answer.headers.has('cache-control')) answer.headers.set('cache-control', 'no-store');
    answer.headers.set('x-content-type-options', 'nosniff');

    const exceeded = request.limitExceededBy?.(answer);
    if (exceeded) {
      const result = oversizedResult(exceeded, summary.type === 'mutation');
      answer.body = { kind: 'complete', string: `${JSON.stringify(result)}\n` };
      answer.headers.set('content-type', 'application/json; charset=utf-8');
      summary.codes = [exceeded.code];
    }

    const ms = Math.round(performance.now() - started);
    void log('info', { method, status: answer.status ?? 200, ms, ...summary }, 'request');
    return answer;
  }

  private async answer(request: HostRequest, summary: Summary): Promise<Reply> {
    const { api, config, dev } = this.settings;
    const { method, headers, search } = request;
    if (dev && !isLoopbackHostHeader(headers.get('host'))) {
      throw new RefusedError(403, 'FORBIDDEN', 'A dev server answers only to localhost.');
    }
    if (method === 'OPTIONS') return reply(204, 'text/plain', '');
    if (method === 'GET' && (dev || config.playground)) {
      const { graphiqlReply } = await import('./graphiql/page.js');
      const page = await graphiqlReply(request, this.settings);
      if (page) return page;
    }
    const body = method === 'POST' ? await readJson(request.body, headers, api.limits) : undefined;
    const answer = await traceOperation(summary, () =>
      this.running.add((running) =>
        this.operate({ method, headers, search, body }, summary, running),
      ),
    );
    if (answer.subscription) request.admitSubscription?.();
    return answer;
  }

  private async operate(
    request: HTTPGraphQLRequest,
    summary: Summary,
    running: RunningOperation,
  ): Promise<Reply> {
    const { api, identify } = this.settings;
    const identity = await identify(request.headers);
    const locale = pickLocale(request.headers.get('accept-language'), api.locales);
    const { query, variables } = operationIn(request);
    checkVariables(variables, api.limits);
    const checked = query && typeof query === 'string' ? this.readDocument(query) : undefined;
    const caller = { identity, locale };
    const context = api.createContext(caller);
    if (context instanceof Operation) running.meter = context.session.meter;
    const metered = checked !== undefined && checked.repeats.size > 0;
    if (metered) this.repeatMeter.watch(context, checked.repeats);
    let subscription: Reply['subscription'];
    const onSubscription = ({ variables }: GraphQLRequest, operationName?: string): void => {
      subscription = checked && { ...checked, variables, operationName, caller };
    };
    const exchange = { document: checked?.document, metered, context, summary, onSubscription };
    // The context's clock is running, so this wait counts towards the operation's time.
    if (this.startup.status === 'starting')
      await this.startup.waitOrRefuse(api.limits.milliseconds);
    const answer = await super.executeHTTPGraphQLRequest({
      httpGraphQLRequest: request,
      context: () => Promise.resolve(exchange),
    });
    return { ...answer, subscription };
  }
}

/** Whatever is malformed is left for Apollo, which says what is wrong with it. */
function operationIn({ method, body, search }: HTTPGraphQLRequest): Record<string, unknown> {
  if (method !== 'GET') return isPlainObject(body) ? body : {};
  const parameters = new URLSearchParams(search);
  const query = parameters.get('query');
  try {
    return { query, variables: JSON.parse(parameters.get('variables') ?? 'null') };
  } catch {
    return { query };
  }
}
