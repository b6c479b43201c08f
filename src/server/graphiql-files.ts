import { readFile } from 'node:fs/promises';

/** This file is two folders deep, as dist/chunks/ is, so that one path serves the source and the build. */
const FOLDER = '../../dist/graphiql/';

/** A file of the built GraphiQL. A CommonJS bundle has no `import.meta.url`, which must fail this alone. */
export async function readGraphiqlFile(name: string): Promise<string> {
  try {
    return await readFile(new URL(FOLDER + name, import.meta.url), 'utf8');
  } catch (cause) {
    const message = `GraphiQL's files are missing from the package's dist/graphiql folder. A bundle does not hold them: leave dynagraph out of it, or turn playground off.`;
    throw new Error(message, { cause });
  }
}
