/** The engine with its data, and the servers in front of it. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedStore } from '../dist/embedded/index.js';
import { createApi } from '../dist/index.js';
// Dynagraph's copy, as the peers' would refuse its schema.
import { parse, print, printSchema, visit } from '../node_modules/graphql/index.js';
import { models } from './models.js';
import { Relay } from './relay.js';
import { seed } from './seed.js';
import { ServerProcess } from './server-process.js';

export async function openStage() {
  const engine = await startEmbeddedStore();
  const relay = new Relay(engine.connection);
  const connection = await relay.listen();
  const folder = mkdtempSync(join(tmpdir(), 'dynagraph-bench-'));

  const addArtist = await seed(engine.connection);

  /** Dynagraph's own schema, less the descriptions, which the peers need not parse. */
  const schemaFiles = new Map();
  function schemaFile(modelCount) {
    if (!schemaFiles.has(modelCount)) {
      const { schema } = createApi({ models: models(modelCount), connection });
      const document = parse(printSchema(schema));
      const bare = visit(document, {
        StringValue: (_, key) => (key === 'description' ? null : undefined),
      });
      schemaFiles.set(modelCount, join(folder, `${modelCount}.graphql`));
      writeFileSync(schemaFiles.get(modelCount), print(bare));
    }
    return schemaFiles.get(modelCount);
  }

  return {
    relay,
    addArtist,
    start(name, modelCount = 4, folder) {
      const settings = { connection, modelCount, schemaFile: schemaFile(modelCount) };
      return ServerProcess.start(name, settings, folder);
    },
    async close() {
      relay.close();
      await engine.close();
      rmSync(folder, { recursive: true });
    },
  };
}
