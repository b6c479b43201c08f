/** The last release, for the parts that compare with it. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The commit of release 0.1. */
const RELEASE = '0c09e12cc9c03598438861ac911a3699ca14822b';

export const root = join(import.meta.dirname, '..');

/** Gives the work a temporary folder with this checkout's dependencies. */
export async function inScratchProject(work) {
  const folder = mkdtempSync(join(tmpdir(), 'dynagraph-bench-'));
  try {
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Gives the work a scratch project and, if git has it, the folder of the release's source inside that. */
export function besideRelease(work) {
  return inScratchProject((folder) => {
    const options = { cwd: root, maxBuffer: 2 ** 28 };
    const { status, stdout } = spawnSync('git', ['archive', '--prefix=release/', RELEASE], options);
    if (status === 0) execFileSync('tar', ['-x', '-C', folder], { input: stdout });
    else console.log('\nThe release is not in this checkout, so it is left out.');
    return work(folder, status === 0 ? join(folder, 'release') : undefined);
  });
}

/** Emits a project's code or declarations, without checking its types. */
export function emit(project, ...flags) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const settings = join(project, 'tsconfig.build.json');
  execFileSync(process.execPath, [tsc, '-p', settings, '--noCheck', ...flags]);
}
