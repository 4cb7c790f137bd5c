// The binaries that `npm install` leaves out: the runtime, and native code for other machines than this one.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { runTool } from './files.ts';
import { REPOSITORY } from './programs.ts';

interface Pin {
  version: string;
  integrity: string;
}

const CACHE = join(REPOSITORY, 'node_modules/.cache/hierwatch/downloads');

export function checkIntegrity(tarball: string, integrity: string): void {
  const [algorithm = ''] = integrity.split('-');
  const actual = `${algorithm}-${createHash(algorithm).update(readFileSync(tarball)).digest('base64')}`;
  if (actual !== integrity) throw new Error(`${tarball} has the integrity ${actual}, not the pinned ${integrity}.`);
}

/** Gives the path of a cached file, which is checked at each use. `fetch` must write it into the folder that it is given. */
function cached(name: string, integrity: string, fetch: (folder: string) => void): string {
  const file = join(CACHE, name);
  if (!existsSync(file)) {
    mkdirSync(CACHE, { recursive: true });
    const incoming = mkdtempSync(join(CACHE, 'incoming-'));
    try {
      fetch(incoming);
      checkIntegrity(join(incoming, name), integrity);
      renameSync(join(incoming, name), file);
    } finally {
      rmSync(incoming, { recursive: true });
    }
  }
  checkIntegrity(file, integrity);
  return file;
}

export function download(url: string, integrity: string): string {
  const name = basename(url);
  return cached(name, integrity, (folder) => runTool('curl', ['-fsSL', '--retry', '2', '-o', join(folder, name), url]));
}

/** The folder of an unpacked npm package. */
export function unpackFromNpm(name: string, { version, integrity }: Pin, scratch: string): string {
  const id = `${name.replace('@', '').replace('/', '-')}-${version}`;
  const folder = join(scratch, id);
  if (existsSync(folder)) return folder;

  const tarball = cached(`${id}.tgz`, integrity, (incoming) =>
    runTool('npm', ['pack', '--loglevel=error', '--pack-destination', incoming, `${name}@${version}`]),
  );
  mkdirSync(folder);
  runTool('tar', ['-xzf', tarball, '-C', folder, '--strip-components=1', '--no-same-owner', '--exclude=include']);
  return folder;
}

/** As package-lock.json pins it, so that it matches the JavaScript half that is installed. */
export function unpackLocked(name: string, scratch: string): string {
  const lock = JSON.parse(readFileSync(join(REPOSITORY, 'package-lock.json'), 'utf8')) as {
    packages: Record<string, Pin>;
  };
  const pin = lock.packages[`node_modules/${name}`];
  if (!pin) throw new Error(`package-lock.json does not list ${name}.`);
  return unpackFromNpm(name, pin, scratch);
}
