import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { codeOf, invalid, isRefusal, refusal, SetupError } from './errors.js';
import type { Queue } from './operations.js';
import { decode, encode } from './wire.js';

const HOST = '127.0.0.1';
const MAX_REQUEST_BYTES = 16 * 1024 * 1024;
const SERVICE = /^DynamoDB(Streams)?_20120810\./;

interface Listener {
  endpoint: string;
  /** Stops listening, waits for `idle`, and then ends every connection. */
  close(idle: Queue['idle']): Promise<void>;
}

export async function listen(port: number, run: Queue['run']): Promise<Listener> {
  // Closing an idle connection could race with a client's next request on it.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    void answer(request, run).then(([status, body]) => {
      response.writeHead(status, {
        'content-type': 'application/x-amz-json-1.0',
        'content-length': body.length,
      });
      response.end(body);
    });
  });
  await once(server.listen(port, HOST), 'listening').catch((cause: unknown) => {
    if (codeOf(cause) !== 'EADDRINUSE') throw cause;
    const message = `Port ${port} is in use. Stop the program that listens there, or give the embedded store another port.`;
    throw new SetupError(message, { cause });
  });
  return {
    endpoint: `http://${HOST}:${(server.address() as AddressInfo).port}`,
    async close(idle) {
      const closed = once(server.close(), 'close');
      await idle();
      // The last reply is sent a few promises after its request has ended.
      await setImmediate();
      server.closeAllConnections();
      await closed;
    },
  };
}

async function answer(request: IncomingMessage, run: Queue['run']): Promise<[number, Buffer]> {
  // Credentials are not checked, so any web page could otherwise read and write the data.
  if (request.headers.origin !== undefined) {
    const { body } = refusal('AccessDeniedException', 'The embedded store does not serve browsers');
    return [403, encode(body)];
  }
  try {
    const operation = String(request.headers['x-amz-target']).replace(SERVICE, '');
    return [200, encode(await run(operation, decode(await readBody(request))))];
  } catch (error) {
    if (isRefusal(error)) return [400, encode(error.body)];
    return [500, encode(refusal('InternalServerError', String(error)).body)];
  }
}

async function readBody(request: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  request.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes <= MAX_REQUEST_BYTES) chunks.push(chunk);
  });
  await once(request, 'end');
  if (bytes > MAX_REQUEST_BYTES) throw invalid('A request cannot be larger than 16 MB');
  return Buffer.concat(chunks);
}
