import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

export function put(path: string, content: string | Uint8Array, mode = 0o644): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  chmodSync(path, mode);
}

/** A file of packaging/, with each @KEY@ filled in. */
export function template(path: string, values: Record<string, string> = {}): string {
  return readFileSync(join(import.meta.dirname, path), 'utf8').replace(/@([A-Z_]+)@/g, (_, key: string) => {
    const value = values[key];
    if (value === undefined) throw new Error(`packaging/${path} needs a value for ${key}.`);
    return value;
  });
}

/** The regular files below a folder, relative to it and sorted. */
export function filesBelow(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();
}

/** In the form that `sha256sum --check` and its kin read. */
export function checksums(algorithm: 'md5' | 'sha256', folder: string, files: string[]): string {
  const line = (file: string): string => {
    const content = readFileSync(join(folder, file));
    return `${createHash(algorithm).update(content).digest('hex')}  ${file}\n`;
  };
  return files.map(line).join('');
}

/** Gives a tool's output. Its messages are shown only if it fails. */
export function runTool(tool: string, args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}): string {
  try {
    return execFileSync(tool, args, {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      maxBuffer: 2 ** 26,
      ...options,
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new Error(`${tool} is not installed. docs/install.md lists what building the packages needs.`);
  }
}
