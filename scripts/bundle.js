/**
 * Writes the package's JavaScript. Node spends longer finding and linking hundreds of small modules
 * than running them, so they are joined into chunks, split wherever the source has an `import()`.
 */
import { chmodSync, readdirSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { build } from 'rolldown';

const SOURCE = resolve(import.meta.dirname, '../src');
const OUTPUT = resolve(import.meta.dirname, '../dist');

const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);
const common = { platform: 'node', transform: { target: 'es2023' } };
// Functions keep their names, so that stack traces can be read without the maps.
const output = { dir: OUTPUT, sourcemap: true, sourcemapExcludeSources: true, minify: false };

export async function bundle() {
  await build({
    ...common,
    input: {
      index: join(SOURCE, 'index.ts'),
      'embedded/index': join(SOURCE, 'embedded/index.ts'),
      'cli/main': join(SOURCE, 'cli/main.ts'),
    },
    external: (id) => isPackage(id) || id.endsWith('.cjs'),
    output: { ...output, chunkFileNames: 'chunks/[name]-[hash].js' },
  });
  // These exist to be CommonJS, so each stays a file of its own.
  const commonJs = readdirSync(SOURCE, { recursive: true }).filter((file) => file.endsWith('.cts'));
  await build({
    ...common,
    input: Object.fromEntries(commonJs.map((file) => [file.slice(0, -4), join(SOURCE, file)])),
    external: isPackage,
    // TypeScript's `export =` is taken for the syntax of an ES module.
    checks: { commonJsVariableInEsm: false },
    output: { ...output, format: 'cjs', entryFileNames: '[name].cjs' },
  });
  chmodSync(join(OUTPUT, 'cli/main.js'), 0o755);
}
