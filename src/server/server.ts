import type { IncomingMessage, Server as HttpServer, ServerResponse } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import {
  checkArgument,
  checkOptions,
  refuseExtra,
  refuseExtraInHandler,
} from '../errors/arguments.js';
import { InvalidArgumentError, reasonOf, SetupError } from '../errors/exceptions.js';
import { API_OPTIONS, openApi, type Api } from '../graphql/api.js';
import type { Config } from '../model/config.js';
import type { Values } from '../model/definition.js';
import { when } from '../model/resolve/checks.js';
import type { LambdaHandler } from './hosts/lambda-events.js';
import { checkListenArguments, listen, type Listener, type ListenOptions } from './hosts/listen.js';
import {
  checkWebSocketArguments,
  routeWebSockets,
  type WebSocketOptions,
} from './hosts/upgrades.js';
import { identifier } from './identity/identify.js';
import { logTo, type Logger } from './log.js';
import { drainService, startService } from './service.js';

export interface ServerOptions {
  /** Opens models without rules, shows GraphiQL and errors, and trusts `x-dev-user`. */
  readonly dev?: boolean;
  /** Seals cursors. `DYNAGRAPH_SECRET` by default. */
  readonly secret?: string;
  /** Gets a line for each request. Without one, only trouble is logged, to standard output. */
  readonly logger?: Logger;
}

export interface Server<Of extends Config = Config> {
  readonly db: Api<Of>['db'];
  readonly schema: GraphQLSchema;
  /** For `http.createServer` or Express's `app.use`. */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;
  /**
   * Serves subscriptions over WebSockets on an HTTP server of your own, beside `handler`. Other
   * paths are left alone, and so is the whole server if no model has subscriptions.
   *
   * @example
   * app.use('/api', server.handler);
   * server.acceptWebSockets(app.listen(4000), { path: '/api' });
   */
  acceptWebSockets(httpServer: HttpServer, options?: WebSocketOptions): void;
  /**
   * Answers a web `Request`, for Hono or Next.js on Node.
   *
   * @example
   * app.all('/graphql', (c) => server.fetch(c.req.raw));
   */
  readonly fetch: (request: Request) => Promise<Response>;
  /** For AWS Lambda, behind API Gateway or a function URL. */
  readonly lambda: LambdaHandler;
  /** `url` is that of the GraphQL endpoint. */
  listen(options?: ListenOptions): Promise<{ url: string }>;
  /** Tells subscribers to reconnect, lets running operations end, and frees the port and clients. */
  close(): Promise<void>;
}

const loggerArgument = when('a logger with info, warn and error', (given) =>
  ['info', 'warn', 'error'].every(
    (level) => typeof (given as Values | null)?.[level] === 'function',
  ),
);

/** Not by `instanceof`, as frameworks have `Request` classes of their own. */
const webRequest = when("a web Request, such as Hono's c.req.raw", (given) => {
  const { url, headers } = Object(given) as Partial<Request>;
  return typeof url === 'string' && typeof headers?.get === 'function';
});

/**
 * Makes the GraphQL server for a config. Throws if the config is faulty or, outside `dev`, unsafe.
 *
 * @example
 * const server = createServer(config);
 * const { url } = await server.listen({ port: 4000 });
 */
export function createServer<Of extends Config>(
  config: Of,
  options: ServerOptions = {},
  ...extra: never[]
): Server<Of> {
  refuseExtra('createServer(config, options)', extra);
  checkOptions('createServer(config, options)', options, {
    ...API_OPTIONS,
    logger: loggerArgument,
  });
  return openServer(config, options).server;
}

/** `pluginsStarted` is for a caller that does the listening itself. It rejects if a plugin fails. */
export function openServer<Of extends Config>(
  config: Of,
  { dev = false, secret, logger }: ServerOptions,
): { server: Server<Of>; pluginsStarted: () => Promise<void> } {
  const log = logTo(logger);
  const api = openApi(config, { dev, secret }, (error) => void log('warn', {}, reasonOf(error)));
  if (config.cors?.origins === '*' && config.cors.credentials) {
    throw new SetupError('Browsers refuse cors.credentials with origins "*". List the origins.');
  }
  const identify = identifier(config.auth, dev, log);
  for (const warning of api.warnings) void log('warn', {}, warning);

  const started = startService({ api, config, dev, identify, log });
  // Each host is loaded by its first request, as a program seldom uses more than one.
  let node: Promise<typeof import('./hosts/node.js')> | undefined;
  let web: Promise<typeof import('./hosts/fetch.js')> | undefined;
  let lambda: Promise<LambdaHandler> | undefined;
  const listeners: Listener[] = [];
  let closing: Promise<void> | undefined;

  async function pluginsStarted(): Promise<void> {
    await (await started).endpoint.startup.succeeded();
  }

  function failed(connection: { destroy(): unknown }, error: Error): void {
    connection.destroy();
    void log('error', { stack: error.stack }, error.message);
  }

  const handler: Server['handler'] = (request, response, next) => {
    if (typeof (response as Partial<ServerResponse> | undefined)?.setHeader !== 'function') {
      throw new InvalidArgumentError(
        "server.handler takes Node's request and response. Use server.lambda on AWS Lambda, and server.fetch for a web Request.",
      );
    }
    Promise.all([(node ??= import('./hosts/node.js')), started])
      .then(([{ serveNode }, service]) => serveNode(service, request, response, next))
      .catch((error: Error) => failed(response, error));
  };

  function acceptWebSockets(
    http: HttpServer,
    options?: WebSocketOptions,
    ...extra: unknown[]
  ): void {
    checkWebSocketArguments(http, options, extra);
    if (!api.schema.getSubscriptionType()) return;
    routeWebSockets(http, options?.path ?? '/graphql', (request, socket, head) => {
      // Node has stopped listening for this socket's errors, and one would end the process.
      socket.on('error', () => socket.destroy());
      started
        .then(({ transports }) => transports?.upgrade(request, socket, head))
        .catch((error: Error) => failed(socket, error));
    });
  }

  async function close(): Promise<void> {
    const service = await started;
    const { endpoint } = service;
    const drained = drainService(service);
    await Promise.all([drained, ...listeners.map((listener) => listener.close(drained))]);
    try {
      await endpoint.startup.ended;
      if (endpoint.startup.status === 'ok') await endpoint.stop();
    } finally {
      api.close();
    }
  }

  const server: Server<Of> = {
    db: api.db,
    schema: api.schema,
    handler,
    acceptWebSockets,
    // Frameworks pass more arguments of their own.
    async fetch(request) {
      checkArgument('fetch(request)', request, webRequest);
      const { serveFetch } = await (web ??= import('./hosts/fetch.js'));
      return serveFetch(await started, request);
    },
    async lambda(event) {
      lambda ??= import('./hosts/lambda.js').then(async ({ lambdaHandler }) =>
        lambdaHandler((await started).endpoint),
      );
      return (await lambda)(event);
    },
    async listen(options = {}, ...extra: unknown[]) {
      checkListenArguments(options, extra);
      await pluginsStarted();
      const listener = await listen(handler, options, dev);
      if (closing) {
        await listener.close(Promise.resolve());
        throw new SetupError('The server was closed before it could listen.');
      }
      acceptWebSockets(listener.http);
      listeners.push(listener);
      return { url: listener.url };
    },
    async close(...more: unknown[]) {
      refuseExtraInHandler('close()', more);
      return (closing ??= close());
    },
  };
  return { server, pluginsStarted };
}
