import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { BatchWriteCommand, DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import { startEmbeddedStore } from '../../../dist/embedded/index.js';
import * as dynagraph from '../../../dist/index.js';
import { Relay } from '../../relay.js';
import { ServerProcess } from '../../server-process.js';
import { Audience } from './audience.js';
import { modelsFrom } from './models.js';

const BATCH = 25;

/** A server with its subscribers, on an engine of its own, so that it sees no other's writes. */
export async function openChannel(name, options) {
  const engine = await startEmbeddedStore();
  const db = dynagraph.createDatabase({
    models: modelsFrom(dynagraph),
    connection: engine.connection,
  });
  await db.createTables();
  const author = await db.Author.createOrThrow({ name: 'Author' });
  db.close();

  const relay = new Relay(engine.connection);
  const server = await ServerProcess.start(`live-${name}`, { connection: await relay.listen() });
  const audience = new Audience(server, options);
  const client = new DynamoDBClient(structuredClone(engine.connection));
  const documents = DynamoDBDocumentClient.from(client);
  let written = 0;

  /** Writes a message to each topic. Gives the milliseconds until all have been delivered. */
  async function publish(topics) {
    const now = new Date().toISOString();
    const common = { authorId: author.id, createdAt: now, updatedAt: now, lockVersion: 0 };
    const items = topics.map((topic) => {
      written++;
      return { id: `message-${written}`, topic, text: `Message ${written}`, ...common };
    });
    const deliveries = items.map((item) => audience.expect({ ...item, authorName: author.name }));
    const start = performance.now();
    while (items.length > 0) {
      const messages = items.splice(0, BATCH).map((Item) => ({ PutRequest: { Item } }));
      await documents.send(new BatchWriteCommand({ RequestItems: { messages } }));
    }
    return Math.max(...(await Promise.all(deliveries))) - start;
  }

  return {
    name,
    relay,
    audience,
    publish,
    heap: async () => (await server.usage({ collect: true })).heap,
    /** Milliseconds of the server's CPU for each event, from reading the stream to the socket. */
    async cpuPerEvent(topics) {
      const before = await server.usage();
      await publish(topics);
      return ((await server.usage()).cpu - before.cpu) / topics.length;
    },
    async close() {
      audience.leave();
      await server.stop();
      relay.close();
      client.destroy();
      await engine.close();
    },
  };
}
