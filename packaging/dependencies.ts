// Which npm packages end up in a program, and their licences.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { filesBelow } from './files.ts';
import { type Program, REPOSITORY } from './programs.ts';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  private?: boolean;
  dependencies?: Record<string, string>;
}

export function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

export function locate(name: string, from: string): string {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return folder;
  if (from === dirname(from)) throw new Error(`${name} is not installed. Run "npm install".`);
  return locate(name, dirname(from));
}

/** The folders of all that a package needs at run time, apart from optional dependencies. */
function dependenciesOf(folder: string, found = new Set<string>()): Set<string> {
  for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) {
    const dependency = locate(name, folder);
    if (!found.has(dependency)) dependenciesOf(dependency, found.add(dependency));
  }
  return found;
}

/** esbuild names each source file in a comment. */
function bundledInto(app: string): string[] {
  const dist = join(app, 'dist');
  return filesBelow(dist)
    .filter((file) => /^[^/]+\.js$/.test(file))
    .flatMap((file) => [
      ...readFileSync(join(dist, file), 'utf8').matchAll(/^\/\/ ((?:\S*\/)?node_modules\/(?:@[^/]+\/)?[^/]+)\//gm),
    ])
    .map(([, path = '']) => resolve(app, path))
    .filter((folder) => existsSync(join(folder, 'package.json')));
}

function notice(folder: string): string {
  const { name, version, license } = manifestOf(folder);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  return [`==== ${name} ${version}${license ? ` (${license})` : ''} ====`, ...texts].join('\n\n');
}

export function thirdPartyLicences(program: Program, binaries: string[]): string {
  const app = join(REPOSITORY, 'apps', program.id);
  const dashboard = program.id === 'server' ? dependenciesOf(join(REPOSITORY, 'apps/web')) : [];
  const folders = new Set([...binaries, ...bundledInto(app), ...dashboard]);
  const notices = [...folders].filter((folder) => !manifestOf(folder).private).map(notice);
  return `${[...new Set(notices)].sort().join('\n\n\n')}\n`;
}
