/** What a checkout lacks. This runs before anything is installed, so it imports only from Node. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Written last, so a build that failed or was interrupted does not count. */
export const BUILD_STAMP = 'dist/.built';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

export function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const { packages } = readJson('package-lock.json');
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = join('node_modules', name, 'package.json');
    const locked = packages[`node_modules/${name}`]?.version;
    return existsSync(manifest) && readJson(manifest).version === locked;
  });
}

export function isBuilt() {
  const built = statSync(BUILD_STAMP, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return [...sources, 'package-lock.json'].every((path) => statSync(path).mtimeMs <= built);
}
