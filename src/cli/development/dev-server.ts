import type { RequestListener } from 'node:http';
import { relative } from 'node:path';
import { migrate } from '../../migrate/migrate.js';
import { hasRowsToRead, planMigration } from '../../migrate/plan.js';
import { TableConflictError } from '../../migrate/tables/apply.js';
import { seedsOf } from '../../model/code.js';
import type { Config } from '../../model/config.js';
import { listen } from '../../server/hosts/listen.js';
import { isLoopbackHostHeader } from '../../server/http/loopback.js';
import type { Logger } from '../../server/log.js';
import { openServer, type Server } from '../../server/server.js';
import { openStore } from '../../state/store.js';
import { findConfig, loadConfig } from '../load-config.js';
import { connectedTo } from '../project.js';
import { openDevStore, type DevStore } from './dev-store.js';
import { WatchedFiles } from './watched-files.js';

export interface DevServerOptions {
  readonly config?: string;
  readonly data: string;
  readonly port: number;
  readonly host: string;
  readonly seed: boolean;
}

const WARNINGS_SHOWN = 20;

const terminal: Logger = {
  info: () => undefined,
  warn: (fields, message) => console.warn(`Warning: ${message}${stackIn(fields, '\n')}`),
  error: (fields, message) => console.error(stackIn(fields, '') || message),
};

function stackIn(fields: { stack?: string }, before: string): string {
  return fields.stack ? before + fields.stack : '';
}

/** Holds the port and the store, and swaps the server behind them whenever a file changes. */
export async function runDevServer(options: DevServerOptions, stop: AbortSignal): Promise<void> {
  const file = findConfig(options.config);
  let server: Server | undefined;
  let fallback = unavailable('The server is starting.');
  const listener = await listen((...call) => (server?.handler ?? fallback)(...call), options, true);
  let store: DevStore | undefined;

  while (!stop.aborted) {
    store ??= await openDevStore(options.data);
    const files = new WatchedFiles();
    const previous = server;
    try {
      const loaded = await loadConfig(file, (path) => files.add(path));
      const config = connectedTo(store.connection, loaded);
      const seed = options.seed && store.isNew && !previous;
      server = await prepare(await start(config, files, stop), config, seed);
      server.acceptWebSockets(listener.http);
      console.log(previous ? 'Reloaded.' : welcome(listener.url, options.data));
      await previous?.close();
    } catch (error) {
      if (!previous) {
        await store.abandon();
        store = undefined;
      }
      if (error instanceof Superseded) continue;
      const message = messageOf(error) + wayOut(error, options.data);
      const meanwhile = previous ? 'Still serving the last version that loaded. ' : '';
      console.error(`${message}\n${meanwhile}Waiting for a change...`);
      fallback = unavailable(message);
      // The fix may be to create a file that does not exist yet.
      files.addFolders();
    }
    await files.change(stop);
  }
  await listener.close(Promise.resolve(server?.close()));
  await store?.close();
}

/** A change to the files, or Ctrl-C, has ended the wait for a version's plugins. */
class Superseded extends Error {}

/** A plugin may never start, so the wait for it ends at a change to the files, or at `stop`. */
async function start(config: Config, files: WatchedFiles, stop: AbortSignal): Promise<Server> {
  const logger = { ...terminal };
  const { server, pluginsStarted } = openServer(config, { dev: true, logger });
  const waited = new AbortController();
  const superseded = files.change(AbortSignal.any([stop, waited.signal])).then(() => {
    throw new Superseded();
  });
  try {
    await Promise.race([pluginsStarted(), superseded]);
    return server;
  } catch (error) {
    // What a dropped version logs later would be blamed on the one that replaces it.
    if (error instanceof Superseded) logger.warn = logger.error = () => undefined;
    // Not awaited, as `close` waits for the plugins too.
    server.close().catch((failure) => console.error(messageOf(failure)));
    throw error;
  } finally {
    waited.abort();
  }
}

async function prepare(server: Server, config: Config, seed: boolean): Promise<Server> {
  try {
    await migrateData(config);
    if (seed) await runSeed(config, server);
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}

/** Rows that do not fit must not stop the server, since it is how the user fixes them. */
async function migrateData(config: Config): Promise<void> {
  const store = openStore(config);
  let warnings = 0;
  const warn = (line: string): void =>
    void (++warnings <= WARNINGS_SHOWN && terminal.warn({}, line));
  try {
    await migrate(store, { lenient: true, rate: Infinity, warn });
    if (warnings > WARNINGS_SHOWN) console.warn(`… and ${warnings - WARNINGS_SHOWN} more.`);
    if (warnings > 0 && hasRowsToRead(await planMigration(store)))
      console.warn('Rows that do not fit are checked again at the next reload.');
  } finally {
    store.client.close();
  }
}

async function runSeed(config: Config, { db }: Server): Promise<void> {
  try {
    for (const seed of seedsOf(config)) await seed(db);
  } catch (cause) {
    throw new Error(`dev.seed failed, and nothing of it was kept: ${messageOf(cause)}`, { cause });
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function wayOut(error: unknown, data: string): string {
  if (!(error instanceof TableConflictError)) return '';
  return `\nIf you can do without the data, stop this server, delete ${data} and start again.`;
}

function welcome(url: string, data: string): string {
  return `Dynagraph is ready. Open GraphiQL at ${url}
  Data is kept in ${relative('.', data) || '.'}. To act as a user, send x-dev-user and x-dev-groups.`;
}

/** The placeholder that answers requests until a config has loaded. */
function unavailable(reason: string): RequestListener {
  return ({ headers }, response) => {
    const message = isLoopbackHostHeader(headers.host) ? reason : 'Unavailable.';
    if (headers.accept?.includes('text/html')) {
      response.writeHead(503, { 'content-type': 'text/plain; charset=utf-8', refresh: '1' });
      response.end(message);
    } else {
      response.writeHead(503, { 'content-type': 'application/json; charset=utf-8' });
      response.end(JSON.stringify({ errors: [{ message, extensions: { code: 'UNAVAILABLE' } }] }));
    }
  };
}
