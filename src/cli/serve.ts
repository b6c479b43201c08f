import { once } from 'node:events';
import { Command } from 'commander';
import type { Config } from '../model/config.js';
import { examples } from './help.js';
import { openProject, withProjectOptions, type ProjectOptions } from './project.js';
import { portOption, stopSignal } from './serving.js';

export function serveCommand(): Command {
  return withProjectOptions(new Command('serve'))
    .description('serve in production, with the standard AWS settings; creates nothing')
    .addOption(portOption().env('PORT'))
    .option('--host <address>', 'the address to listen on', '0.0.0.0')
    .addHelpText('after', examples('serve --port 8080', 'serve --data .dynagraph --host 127.0.0.1'))
    .action(serve);
}

async function serve(options: ProjectOptions & { port: number; host: string }): Promise<void> {
  const { checkTables } = await import('../migrate/tables/require-tables.js');
  const { createLogger } = await import('../server/log.js');
  const { createServer } = await import('../server/server.js');
  const project = await openProject(options, 'refuse');
  try {
    const logger = await createLogger('info');
    const server = createServer(project.config, { logger });
    await checkRedisClient(project.config);
    const warning = await checkTables(project.config);
    if (warning) logger.warn({}, warning);
    const stopped = once(stopSignal(), 'abort').then(() => undefined);
    const { port, host } = options;
    const listening = await Promise.race([server.listen({ port, host }), stopped]);
    // Nothing is under way yet, and `close` would wait for a plugin that may never start.
    if (!listening) return;
    logger.info({ url: listening.url }, 'listening');
    await stopped;
    logger.info({}, 'stopping');
    await server.close();
  } finally {
    await project.close();
  }
}

/** Otherwise the server would pass for healthy, and refuse every subscriber. */
async function checkRedisClient({ live }: Config): Promise<void> {
  if (!live?.redis) return;
  const { loadRedis } = await import('../live/feed/redis/connection.js');
  await loadRedis(live.redis);
}
