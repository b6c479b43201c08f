import type { GraphQLSchema } from 'graphql';
import { sealedEnvelope } from '../access/sealed-envelope.js';
import { checkOptions, refuseExtra, refuseExtraInHandler } from '../errors/arguments.js';
import { reasonOf, SetupError, UnavailableError } from '../errors/exceptions.js';
import type { Config, Limits } from '../model/config.js';
import { flag, secretText } from '../model/resolve/checks.js';
import { identityArgument, localeArgument } from '../record/arguments.js';
import { contextFor } from '../record/database.js';
import type { Database } from '../record/inferred/database.js';
import type { Caller } from '../state/context.js';
import { openStore } from '../state/store.js';
import { listEnvelopes, secretOfChanges } from './envelopes.js';
import type { Live } from './live/live.js';
import { Operation, type OperationContext } from './operation.js';
import { relayWarnings } from './relay/node.js';
import { buildSchema } from './schema.js';

export type { OperationContext } from './operation.js';

export interface ApiOptions {
  /** Leaves models without `access` open, reports costs and needs no secret. */
  readonly dev?: boolean;
  /** What cursors are sealed with. `DYNAGRAPH_SECRET` by default. */
  readonly secret?: string;
}

export const API_OPTIONS = { dev: flag, secret: secretText };

export interface Api<Of extends Config = Config> {
  readonly schema: GraphQLSchema;
  /** The `contextValue` for one operation. */
  createContext(caller?: Caller): OperationContext<Database<Of>>;
  readonly db: Database<Of>;
  readonly limits: Limits;
  /** The languages that error messages can be given in. */
  readonly locales: readonly string[];
  readonly warnings: readonly string[];
  close(): void;
}

/**
 * The bare schema and its context factory, for a GraphQL server of your own.
 *
 * @example
 * const { schema, createContext } = createApi(config);
 * await graphql({ schema, source, contextValue: createContext({ identity: { id: 'ada' } }) });
 */
export function createApi<Of extends Config>(
  config: Of,
  options: ApiOptions = {},
  ...extra: never[]
): Api<Of> {
  refuseExtra('createApi(config, options)', extra);
  checkOptions('createApi(config, options)', options, API_OPTIONS);
  return openApi(config, options, (error) =>
    process.emitWarning(reasonOf(error), 'DynagraphWarning'),
  );
}

/** `onFeedFailure` hears of the trouble that the feed of changes rides out. */
export function openApi<Of extends Config>(
  config: Of,
  options: ApiOptions,
  onFeedFailure: (error: Error) => void,
): Api<Of> {
  const { dev = false } = options;
  const store = openStore(config);
  const { schema } = buildSchema(store, config);

  const unguarded = [...store.models.values()].filter(({ access }) => !access);
  const open = unguarded.map(({ name }) => name).join(', ');
  const advice = `Add rules, such as access: [allow.public()].`;
  if (open && !dev) throw new SetupError(`Anyone could read and write ${open}. ${advice}`);
  const warnings = open ? [`${open}: open to all under dev, and refused by serve. ${advice}`] : [];
  if (store.relay) warnings.push(...relayWarnings(schema));

  const liveSecret = secretOfChanges(store, options);
  let live: Promise<Live> | undefined;
  let closed = false;
  const settings = {
    store,
    reportsCosts: config.costs ?? dev,
    envelopeFor: listEnvelopes(store, options),
    async live() {
      if (closed) throw new UnavailableError(undefined, 'The API has been closed.');
      live ??= import('./live/live.js').then(
        ({ Live }) => new Live(store, sealedEnvelope(liveSecret), onFeedFailure),
      );
      return live;
    },
  };
  return {
    schema,
    createContext(caller, ...more: unknown[]) {
      refuseExtra('createContext(caller)', more);
      // As a server's `context` option, it is given the request, and serves an anonymous caller.
      const isRequest = ['req', 'request', 'event'].some((name) => name in Object(caller));
      if (!isRequest)
        checkOptions('createContext(caller)', caller, {
          identity: identityArgument,
          locale: localeArgument,
        });
      return new Operation(settings, caller);
    },
    db: contextFor(store).db as Database<Of>,
    limits: store.limits,
    locales: store.translations.locales,
    warnings,
    close(...more: unknown[]) {
      refuseExtraInHandler('close()', more);
      closed = true;
      live?.then((loaded) => loaded.close()).catch(() => undefined);
      store.client.close();
    },
  };
}

export function printSdl(config: Config): string {
  return `${buildSchema(openStore(config), config).sdl()}\n`;
}
