/** graphql-ws with `withFilter`. It borrows Dynagraph's feed, so that only what follows it differs. */
import { EventEmitter, once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, GetCommand } from '@aws-sdk/lib-dynamodb';
import { buildSchema } from 'graphql';
import { PubSub, withFilter } from 'graphql-subscriptions';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import * as dynagraph from '../dist/index.js';
import { openFeed } from '../dist/live/feed/open-feed.js';
import { openStore } from '../dist/state/store.js';
import { modelsFrom } from '../parts/live/models.js';
import { connection, pooled } from './settings.js';

const documents = DynamoDBDocumentClient.from(new DynamoDBClient(structuredClone(pooled)));
const pubsub = new PubSub({ eventEmitter: new EventEmitter().setMaxListeners(0) });

const schema = buildSchema(`
  type Query { ready: Boolean }
  type Subscription { messageChanged(where: MessageWhere!): MessageChange! }
  input MessageWhere { topic: StringFilter! }
  input StringFilter { eq: String! }
  type MessageChange { action: String!  id: ID  message: Message  cursor: String! }
  type Message { topic: String!  text: String!  author: Author }
  type Author { name: String! }
`);

schema.getSubscriptionType().getFields().messageChanged.subscribe = withFilter(
  () => pubsub.asyncIterableIterator('messages'),
  ({ messageChanged }, { where }) => messageChanged.message.topic === where.topic.eq,
);
schema.getType('Message').getFields().author.resolve = async ({ authorId: id }) => {
  const input = { TableName: 'authors', Key: { id }, ConsistentRead: true };
  return (await documents.send(new GetCommand(input))).Item;
};

let published = Promise.resolve();
const feed = openFeed(openStore({ models: modelsFrom(dynagraph), connection }));
// The benchmark only creates messages.
feed.listen(({ after: { id, topic, text, authorId }, position }) => {
  const message = { topic: topic.S, text: text.S, authorId: authorId.S };
  const messageChanged = { action: 'ADDED', id: id.S, message, cursor: position };
  // A page of events published at once would queue each for every subscriber, which costs far more.
  published = published
    .then(() => setImmediate())
    .then(() => pubsub.publish('messages', { messageChanged }));
});
await feed.start();

const sockets = new WebSocketServer({ host: '127.0.0.1', port: 0 });
useServer({ schema }, sockets);
await once(sockets, 'listening');
process.send({ url: `http://127.0.0.1:${sockets.address().port}/graphql` });
