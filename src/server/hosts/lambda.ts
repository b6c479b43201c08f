/** Serves the endpoint to API Gateway and function URLs, through Apollo's Lambda integration. */
// The package's index would load a second, CommonJS copy of Apollo, for parsers that are of no use
// here: they parse a body before its size is checked, and decode a query string twice.
import { startServerAndCreateLambdaHandler } from '@as-integrations/aws-lambda/dist/lambdaHandler.js';
import { LimitExceededError } from '../../errors/exceptions.js';
import apollo from '../apollo-package.cjs';
import type { Endpoint } from '../endpoint.js';
import { RefusedError } from '../errors.js';
import type { HostRequest } from '../http/request.js';
import type { LambdaEvent, LambdaHandler, LambdaResult } from './lambda-events.js';
import { refusal, textOf, type Reply } from '../http/replies.js';

const MAX_RESULT_BYTES = 6 * 1024 * 1024;

export function lambdaHandler(endpoint: Endpoint): LambdaHandler {
  // The integration's types describe Apollo's CommonJS build, and a handler with a callback.
  const handler = startServerAndCreateLambdaHandler(endpoint as never, {
    fromEvent: toRequest as never,
    toSuccessResult: toResult as never,
    toErrorResult: (error) => toResult(refusal([error], endpoint.settings.dev)),
  }) as unknown as LambdaHandler;
  return async (event: LambdaEvent | null) => {
    // The gateway does the routing and may add any prefix, so only the end of the path is tested.
    if ((event?.rawPath ?? event?.path)?.endsWith('/healthz'))
      return toResult(await endpoint.health());
    return event && methodOf(event) ? handler(event) : toResult(notHttp());
  };
}

function methodOf(event: LambdaEvent): string {
  return event.requestContext?.http?.method ?? event.httpMethod ?? '';
}

/** As from the console's test button, a schedule, or a gateway without proxy integration. */
function notHttp(): Reply {
  const message =
    'The event is not an HTTP request. Call the function through its URL, or through a proxy integration of API Gateway.';
  return refusal([new RefusedError(400, 'BAD_USER_INPUT', message)], false);
}

function toRequest(event: LambdaEvent): HostRequest {
  const headers = new apollo.HeaderMap();
  for (const [name, value] of pairs(event.multiValueHeaders ?? event.headers)) {
    const earlier = headers.get(name);
    const separator = name.toLowerCase() === 'cookie' ? '; ' : ', ';
    headers.set(name, earlier === undefined ? value : earlier + separator + value);
  }
  if (event.cookies) headers.set('cookie', event.cookies.join('; '));
  const parameters = pairs(event.multiValueQueryStringParameters ?? event.queryStringParameters);
  return {
    method: methodOf(event),
    headers,
    search: event.rawQueryString ?? new URLSearchParams(parameters).toString(),
    body: () => Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8'),
    limitExceededBy,
    admitSubscription,
  };
}

function admitSubscription(): never {
  throw new RefusedError(
    400,
    'BAD_USER_INPUT',
    'AWS Lambda cannot keep a subscription open. Run "dynagraph serve" with the same config on a host that stays up, and subscribe there.',
  );
}

/** Lambda measures the whole result as JSON, in which the body's quotes are escaped once more. */
function limitExceededBy(answer: Reply): LimitExceededError | undefined {
  if (Buffer.byteLength(JSON.stringify(toResult(answer))) <= MAX_RESULT_BYTES) return undefined;
  const message = 'The reply is larger than the 6 MB that AWS Lambda can return.';
  return new LimitExceededError('replyBytes', message);
}

function pairs(values: LambdaEvent['headers' | 'multiValueHeaders']): [string, string][] {
  return Object.entries<string | readonly string[] | undefined>(values ?? {}).flatMap(
    ([name, value = []]) => [value].flat().map((each): [string, string] => [name, each]),
  );
}

function toResult(answer: Reply): LambdaResult {
  const headers = Object.fromEntries(answer.headers);
  return { statusCode: answer.status ?? 200, headers, body: textOf(answer) };
}
