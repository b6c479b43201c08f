import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { SetupError } from '../errors/exceptions.js';
import type { Config, ConnectionOptions } from '../model/config.js';
import { findConfig, loadConfig } from './load-config.js';

export interface ProjectOptions {
  readonly config?: string;
  readonly data?: string;
}

/** What to do if the `--data` directory is missing. `useEmpty` uses an empty store in memory. */
export type IfMissing = 'create' | 'useEmpty' | 'refuse';

export interface Project {
  readonly config: Config;
  /** Stops the embedded store, if one was started. */
  close(): Promise<void>;
}

export function withConfigOption(command: Command): Command {
  const description = 'the config file (default: dynagraph.config.ts, .js, .mjs or .mts)';
  return command.option('--config <file>', description);
}

export function withProjectOptions(command: Command): Command {
  const description = 'use the embedded store, with its data in this directory';
  return withConfigOption(command).option('--data <directory>', description);
}

/** Loads the config and, if `data` names a directory, starts the embedded store for it. */
export async function openProject(options: ProjectOptions, ifMissing: IfMissing): Promise<Project> {
  const config = await loadConfig(findConfig(options.config));
  if (options.data === undefined) return { config, close: () => Promise.resolve() };

  const { startEmbeddedStore } = await import('../embedded/index.js');
  const store = await startEmbeddedStore({ directory: directoryFor(options.data, ifMissing) });
  return { config: connectedTo(store.connection, config), close: () => store.close() };
}

/** Undefined for an empty store in memory. */
function directoryFor(data: string, ifMissing: IfMissing): string | undefined {
  if (ifMissing === 'create' || existsSync(data)) return data;
  if (ifMissing === 'useEmpty') return undefined;
  throw new SetupError(
    `There is no data directory ${data}. Check its name, or make it with "dynagraph tables apply --data ${data}".`,
  );
}

/** Only one process has an embedded store, so its changes need not go to the config's Redis. */
export function connectedTo(connection: ConnectionOptions, config: Config): Config {
  const live = config.live?.redis ? { ...config.live, redis: undefined } : config.live;
  return { ...config, connection, client: undefined, live };
}
