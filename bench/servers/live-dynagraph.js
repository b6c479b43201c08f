import * as dynagraph from '../../dist/index.js';
import { modelsFrom } from '../parts/live/models.js';

const { connection } = JSON.parse(process.argv[2]);
const server = dynagraph.createServer({ models: modelsFrom(dynagraph), connection });
process.send(await server.listen({ host: '127.0.0.1', port: 0 }));
