/** Serves the endpoint to frameworks that deal in the web's `Request` and `Response`. */
import { PassThrough } from 'node:stream';
import apollo from '../apollo-package.cjs';
import { endedEarly, tooLarge } from '../http/body.js';
import { textOf, type Reply } from '../http/replies.js';
import type { HostRequest } from '../http/request.js';
import type { Service } from '../service.js';

export async function serveFetch(
  { endpoint, transports }: Service,
  request: Request,
): Promise<Response> {
  const url = new URL(request.url);
  // The framework does the routing and may add any prefix, so only the end of the path is tested.
  if (url.pathname.endsWith('/healthz')) return toResponse(await endpoint.health());

  const httpGraphQLRequest: HostRequest = {
    method: request.method,
    headers: new apollo.HeaderMap([['host', url.host], ...request.headers]),
    search: url.search,
    body: (mostBytes) => readBytes(request, mostBytes),
  };
  if (!transports) {
    return toResponse(await endpoint.executeHTTPGraphQLRequest({ httpGraphQLRequest }));
  }
  const events = new PassThrough();
  const answer = await transports.answer(httpGraphQLRequest, events);
  if (!answer.stream) return toResponse(answer);
  const body = webStream(events, request);
  void answer.stream();
  return toResponse(answer, body);
}

function toResponse(answer: Reply, body: string | ReadableStream = textOf(answer)): Response {
  const { status = 200, headers } = answer;
  return new Response(status === 204 ? null : body, { status, headers: [...headers] });
}

async function readBytes({ body, bodyUsed }: Request, mostBytes: number): Promise<Buffer> {
  if (bodyUsed) {
    throw new Error("The request's body was read before server.fetch. Read a clone() of it.");
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    // Cancelling the rest would make some hosts hang up before the refusal is sent.
    for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
      const bytes = chunk as Uint8Array;
      if ((size += bytes.length) > mostBytes) break;
      chunks.push(bytes);
    }
  } catch {
    throw endedEarly();
  }
  if (size > mostBytes) throw tooLarge(mostBytes);
  return Buffer.concat(chunks);
}

/** Reads only as the client does. Node's own `toWeb` would queue thousands of events for it. */
function webStream(events: PassThrough, request: Request): ReadableStream<Uint8Array> {
  const chunks = events[Symbol.asyncIterator]() as AsyncIterator<Uint8Array, undefined>;
  // Some hosts tell of a client that has left by the signal, and others by cancelling the body.
  const leave = (): void => void events.destroy();
  if (request.signal.aborted) leave();
  request.signal.addEventListener('abort', leave);
  events.once('close', () => request.signal.removeEventListener('abort', leave));

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    try {
      const { value } = await chunks.next();
      if (value) controller.enqueue(value);
      else controller.close();
    } catch (cause) {
      // A host passes an error on by cutting the connection, which makes the client open another.
      if (request.signal.aborted) controller.close();
      else controller.error(new Error('The subscription was cut off.', { cause }));
    }
  }
  return new ReadableStream({ pull, cancel: leave }, { highWaterMark: 0 });
}
