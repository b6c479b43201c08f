import { fileURLToPath } from 'node:url';
import { startNode } from '../cli/folder.js';
import { sourcesOf } from './source-maps.js';

/** V8 tells a debugger of every script, whether it was imported or required. */
const PRINT_SCRIPTS = `
  const debug = new (await import('node:inspector')).Session();
  debug.connect();
  debug.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
  debug.post('Debugger.enable');
  debug.disconnect();`;

/** Runs an ES module's text. Gives the files that it loaded and their sources, a line each. */
export async function filesLoadedBy(program: string, cwd: string): Promise<string> {
  const args = ['--input-type=module', '-e', program + PRINT_SCRIPTS];
  const { code, stdout, stderr } = await startNode(args, { cwd }).ended;
  if (code !== 0) throw new Error(stderr);
  const files = stdout.match(/^file:.*/gm)!.map((url) => fileURLToPath(url));
  return [...files, ...files.flatMap(sourcesOf)].join('\n').replaceAll('\\', '/');
}
