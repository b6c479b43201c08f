/** Which cursors are sealed, and with what secret. A missing secret stops the server's start. */
import { randomUUID } from 'node:crypto';
import { hidesRows } from '../access/grant.js';
import { sealedEnvelope } from '../access/sealed-envelope.js';
import { SetupError } from '../errors/exceptions.js';
import type { Model } from '../model/definition.js';
import { PLAIN_ENVELOPE, type Envelope } from '../query/cursor.js';
import type { Store } from '../state/store.js';

interface SecretOptions {
  readonly dev?: boolean;
  readonly secret?: string;
}

/** A list's cursor is sealed if it could hold the key of a row that the caller may not read. */
export function listEnvelopes(
  { models }: Store,
  options: SecretOptions,
): (model: Model) => Envelope {
  const hiding = [...models.values()].filter(hidesRows);
  if (hiding.length === 0) return () => PLAIN_ENVELOPE;
  const sealed = sealedEnvelope(neededSecret(options, hiding.map(({ name }) => name).join(', ')));
  return (model) => (hiding.includes(model) ? sealed : PLAIN_ENVELOPE);
}

/** Without Redis a change's cursor resumes only on its own server, which can make up a secret. */
export function secretOfChanges({ live }: Store, options: SecretOptions): string {
  return live?.redis ? neededSecret(options, 'subscriptions') : randomUUID();
}

function neededSecret(options: SecretOptions, purpose: string): string {
  const secret = options.secret || process.env.DYNAGRAPH_SECRET || (options.dev && randomUUID());
  if (secret) return secret;
  throw new SetupError(
    `Set DYNAGRAPH_SECRET to a long random text, the same on every server. It seals the cursors of ${purpose}.`,
  );
}
