/** Serves the endpoint from Node's own HTTP server, or from a framework built on it. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import apollo from '../apollo-package.cjs';
import type { Endpoint } from '../endpoint.js';
import { NO_SUBSCRIPTIONS, RefusedError } from '../errors.js';
import { endedEarly, tooLarge } from '../http/body.js';
import { isLoopback } from '../http/loopback.js';
import { headersOf, pathOf } from '../http/node-request.js';
import { refusal, reply, textOf, type Reply } from '../http/replies.js';
import type { HostRequest } from '../http/request.js';
import type { Service } from '../service.js';
import type { StreamedReply } from '../subscriptions/http-answer.js';

/** A request, with the properties that Express adds to it. */
interface NodeRequest extends IncomingMessage {
  readonly body?: unknown;
  readonly baseUrl?: string;
  readonly route?: unknown;
}

/** How long the rest of a refused upload is read and dropped, so that its sender sees the reply. */
const LINGER_MILLISECONDS = 2000;

const STRAY_WEBSOCKET =
  'A WebSocket came as a plain request. Call acceptWebSockets(httpServer, { path }) with the path of the handler, and have any proxy pass on the Upgrade and Connection headers.';

export async function serveNode(
  { endpoint, transports }: Service,
  request: NodeRequest,
  response: ServerResponse,
  next?: () => void,
): Promise<void> {
  const answer: StreamedReply | undefined = await route(request, endpoint, (httpGraphQLRequest) => {
    if (request.headers['sec-websocket-key']) {
      // A browser shows nothing of a refused handshake, so the log must say it too.
      const message = transports ? STRAY_WEBSOCKET : NO_SUBSCRIPTIONS;
      void endpoint.settings.log('warn', {}, message);
      return refused(400, message);
    }
    return (
      transports?.answer(httpGraphQLRequest, response) ??
      endpoint.executeHTTPGraphQLRequest({ httpGraphQLRequest })
    );
  });
  if (!answer && next) return next();
  await send(answer ?? refused(404, 'Nothing is here. The API is at /graphql.'), response);
  if (request.complete) return;
  const timer = setTimeout(() => request.destroy(), LINGER_MILLISECONDS).unref();
  request.once('close', () => clearTimeout(timer)).resume();
}

function route(
  request: NodeRequest,
  endpoint: Endpoint,
  execute: (request: HostRequest) => Promise<Reply> | Reply,
): Promise<Reply> | Reply | undefined {
  const { url = '/', method = 'GET' } = request;
  const { dev } = endpoint.settings;
  const path = pathOf(url);
  if (path === '/healthz') return endpoint.health();
  const mountedHere = request.route !== undefined || (path === '' && Boolean(request.baseUrl));
  if (path !== '/graphql' && !mountedHere) {
    // An Express app keeps its own front page.
    return dev && path === '' && request.baseUrl === undefined ? toGraphiql() : undefined;
  }
  if (dev && !isLoopback(request.socket.remoteAddress ?? '')) {
    return refused(403, 'A dev server answers only on loopback.');
  }

  const body = (mostBytes: number): unknown =>
    request.readableEnded ? alreadyRead(request.body, mostBytes) : readBytes(request, mostBytes);
  const search = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  return execute({ method, headers: new apollo.HeaderMap(headersOf(request)), search, body });
}

function alreadyRead(body: unknown, mostBytes: number): unknown {
  if (typeof body === 'string') return Buffer.from(body);
  if (!(body instanceof Uint8Array) && textSize(body) > mostBytes) throw tooLarge(mostBytes);
  return body;
}

/** A lower bound on the bytes of a parsed body, as a chunked or compressed one has no length. */
function textSize(body: unknown): number {
  let size = 0;
  for (const pending = [body]; pending.length > 0;) {
    const value = pending.pop();
    size += typeof value === 'string' ? Buffer.byteLength(value) + 2 : 1;
    if (typeof value !== 'object' || value === null) continue;
    for (const member of Array.isArray(value) ? value : Object.entries(value).flat()) {
      pending.push(member);
    }
  }
  return size;
}

function readBytes(request: IncomingMessage, mostBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', function keep(chunk: Buffer) {
      chunks.push(chunk);
      if ((size += chunk.length) <= mostBytes) return;
      request.off('data', keep);
      reject(tooLarge(mostBytes));
    });
    request.once('end', () => resolve(Buffer.concat(chunks)));
    request.once('error', () => reject(endedEarly()));
  });
}

function refused(status: 400 | 403 | 404, message: string): Reply {
  const code = status === 403 ? 'FORBIDDEN' : 'BAD_USER_INPUT';
  return refusal([new RefusedError(status, code, message)], false);
}

function toGraphiql(): Reply {
  const redirect = reply(302, 'text/plain', '');
  redirect.headers.set('location', '/graphql');
  return redirect;
}

async function send(answer: StreamedReply, response: ServerResponse): Promise<void> {
  response.statusCode = answer.status ?? 200;
  for (const [name, value] of answer.headers) {
    if (name === 'vary') response.appendHeader(name, value);
    else response.setHeader(name, value);
  }
  if (answer.stream) await answer.stream();
  else response.end(textOf(answer));
}
