import { createHash } from 'node:crypto';
import { readGraphiqlFile } from '../graphiql-files.js';
import { reply, type Reply } from '../http/replies.js';
import type { HostRequest } from '../http/request.js';
import type { EndpointSettings } from '../settings.js';
import { generatedExamples } from './examples.js';

const ASSET_TYPES = new Map([
  ['graphiql.js', 'text/javascript'],
  ['graphiql.css', 'text/css'],
]);
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  'font-src data:',
  "img-src 'self' data:",
  "frame-ancestors 'none'",
].join('; ');
const DEV_NOTE = `# You are acting as the user and groups in the Headers tab below.
# Change them to try the access rules, or remove them to be anonymous.

`;

/**
 * GraphiQL's page or one of its files, if that is what a GET asks for. The files are named in the
 * query string, so that they are found wherever the endpoint is mounted.
 */
export async function graphiqlReply(
  { headers, search }: HostRequest,
  settings: EndpointSettings,
): Promise<Reply | undefined> {
  const name = new URLSearchParams(search).get('asset') ?? '';
  const type = ASSET_TYPES.get(name);
  if (type) return asset(name, type);
  if (!headers.get('accept')?.includes('text/html')) return undefined;
  const answer = reply(200, 'text/html', page(settings));
  answer.headers.set('content-security-policy', POLICY);
  return answer;
}

async function asset(name: string, type: string): Promise<Reply> {
  const answer = reply(200, type, await readGraphiqlFile(name));
  answer.headers.set('cache-control', 'max-age=3600');
  return answer;
}

function page({ api, config, dev }: EndpointSettings): string {
  const written = dev ? config.dev?.examples : undefined;
  const headers = { 'x-dev-user': 'dev', 'x-dev-groups': 'admin' };
  const data = {
    examples: written ?? (dev ? DEV_NOTE : '') + generatedExamples(api.schema),
    // Saved tabs are kept under this name, which must outlast an edit to a model.
    project: createHash('sha256')
      .update(written ?? Object.keys(api.schema.getQueryType()?.getFields() ?? {})[0] ?? '')
      .digest('hex')
      .slice(0, 8),
    ...(dev && { headers: JSON.stringify(headers, null, 2) }),
  };
  const attributes = Object.entries(data).map(([name, value]) => `data-${name}="${escape(value)}"`);
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Dynagraph</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="?asset=graphiql.css" />
  </head>
  <body style="margin: 0">
    <div id="graphiql" style="height: 100dvh" ${attributes.join(' ')}></div>
    <script src="?asset=graphiql.js"></script>
  </body>
</html>
`;
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
