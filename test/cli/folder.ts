import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createRequire } from 'node:module';
import { onTestFinished, vi } from 'vitest';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const TSX = ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href];
const COMMAND = [join(ROOT, 'dist/cli/main.js')];

/** A folder outside the checkout, which goes when the test ends. */
export function folder(files = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'dynagraph-')));
  onTestFinished(() => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  const write = (name, content) => {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { path, write };
}

/** Starts Node with `args`, away from any AWS settings of whoever runs the tests. */
export function startNode(args, { cwd = ROOT, env = {}, node = process.execPath } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(AWS_|DYNAGRAPH_SECRET|LOG_LEVEL|PORT$)/.test(name),
  );
  const child = spawn(node, args, {
    cwd,
    env: {
      ...Object.fromEntries(inherited),
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: join(cwd, 'none'),
      AWS_SHARED_CREDENTIALS_FILE: join(cwd, 'none'),
      ...env,
    },
  });
  const seen = { stdout: '', stderr: '', all: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
      seen.all += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...seen }));
  let read = 0;
  return {
    ended,
    seen,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
    /** The next output that matches. */
    printed: (pattern) =>
      vi.waitFor(
        () => {
          const match = pattern.exec(seen.all.slice(read));
          if (!match) throw new Error(`${pattern} was not printed in:\n${seen.all}`);
          read += match.index + match[0].length;
          return match[0];
        },
        { timeout: 45_000, interval: 20 },
      ),
  };
}

export function dynagraph(cwd, args, { env = {}, entry = COMMAND, node = process.execPath } = {}) {
  const running = startNode([...entry, ...args], { cwd, env, node });
  onTestFinished(() => running.stop('SIGKILL'));
  return running;
}

export const URL_PRINTED = /http:\/\/[^\s"]+\/graphql/;
