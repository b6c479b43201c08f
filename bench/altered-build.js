import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inScratchProject, root } from './release.js';

/**
 * Shows what a piece of the library costs or saves, with no switch for it in the source. The work
 * gets a function that starts Dynagraph from a copy of the build in which `pattern` is replaced.
 */
export function withAlteredBuild(stage, pattern, replacement, work) {
  return inScratchProject((folder) => {
    for (const path of ['dist', 'bench/models.js', 'bench/servers/dynagraph.js']) {
      cpSync(join(root, path), join(folder, path), { recursive: true });
    }
    const chunks = join(folder, 'dist/chunks');
    let replaced = 0;
    for (const name of readdirSync(chunks).filter((each) => each.endsWith('.js'))) {
      const code = readFileSync(join(chunks, name), 'utf8');
      const altered = code.replaceAll(pattern, replacement);
      if (altered !== code) replaced++;
      writeFileSync(join(chunks, name), altered);
    }
    assert(replaced > 0, `Nothing in the build matches ${pattern}.`);
    return work(() => stage.start('Dynagraph', 4, join(folder, 'bench')));
  });
}
