import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { AgentPackage } from '@hierwatch/contracts';
import { codeOf } from '../../platform/errors.ts';

const FILE_NAMES = [
  /^hierwatch-agent_(?<version>\d[\w.+~-]*)_(?<architecture>amd64|arm64)\.(?<format>deb)$/,
  /^hierwatch-agent-(?<version>\d[\w.+~-]*)-\d+\.(?<architecture>x86_64|aarch64)\.(?<format>rpm)$/,
];

type Label = Pick<AgentPackage, 'format' | 'architecture' | 'version'>;

function labelOf(name: string): Label | undefined {
  return FILE_NAMES.map((pattern) => pattern.exec(name)?.groups as Label | undefined).find(Boolean);
}

function newestFirst(a: AgentPackage, b: AgentPackage): number {
  // A release follows its pre-releases.
  const key = ({ version }: AgentPackage): string =>
    /[~-]/.test(version) ? version.replace(/[~-]/, ' a') : `${version} b`;
  return key(b).localeCompare(key(a), 'en', { numeric: true }) || a.name.localeCompare(b.name, 'en');
}

function ignoreAbsence(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
}

async function hashFile(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}

/** The agent packages in a directory. Files may come and go while the server runs; each is hashed once. */
export class PackageStore {
  readonly directory: string;
  readonly #hashes = new Map<string, { stamp: string; sha256: string }>();

  constructor(directory: string) {
    this.directory = directory;
  }

  async list(): Promise<AgentPackage[]> {
    const names = (await readdir(this.directory).catch(ignoreAbsence)) ?? [];
    const found = await Promise.all(names.map((name) => this.find(name)));
    return found.filter((each) => each !== undefined).sort(newestFirst);
  }

  /** Only a package's name is looked up, so no other file can be reached. */
  async find(name: string): Promise<AgentPackage | undefined> {
    const label = labelOf(name);
    if (!label) return undefined;
    const file = join(this.directory, name);
    const stats = await stat(file).catch(ignoreAbsence);
    if (!stats?.isFile()) return undefined;
    const stamp = [stats.ino, stats.size, stats.ctimeMs].join();
    const known = this.#hashes.get(name);
    const sha256 = known?.stamp === stamp ? known.sha256 : await hashFile(file);
    this.#hashes.set(name, { stamp, sha256 });
    return { name, ...label, bytes: stats.size, sha256 };
  }
}
