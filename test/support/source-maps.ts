import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** The source files that are in a built file, by its map. A file without a map is its own source. */
export function sourcesOf(file: string): string[] {
  if (!existsSync(`${file}.map`)) return [file];
  const { sources } = JSON.parse(readFileSync(`${file}.map`, 'utf8'));
  return sources.map((source) => resolve(dirname(file), source));
}
