/** Dynagraph under OpenTelemetry's SDK, which samples every request and exports nothing. */
import assert from 'node:assert/strict';
import { context, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
let spans = 0;
const counter = { onStart() {}, onEnd: () => spans++ };
trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [counter] }));
// Copies of the API that disagree record nothing, which would pass for tracing that is free.
process.on('exit', () => assert(spans > 0, 'No span was recorded.'));
await import('./dynagraph.js');
