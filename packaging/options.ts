import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { manifestOf } from './dependencies.ts';
import { ARCHITECTURES, type Architecture, REPOSITORY } from './programs.ts';
import type { NodeTarball } from './runtime.ts';

const KINDS = ['agent.deb', 'agent.rpm', 'server.deb'];

export const USAGE = `Usage: npm run package -- [options]

  --only LIST     some of ${KINDS.join(',')} (default: all)
  --arch LIST     some of amd64,arm64 (default: both)
  --version TEXT  the version of the packages (default: the project's)
  --out DIR       where to write them (default: dist/packages)
  --fast          do not compress
  --sign KEY      sign with this OpenPGP key, a file or a name in your keyring, and write apt and yum repositories
  --node FILE --node-sha256 HASH
                  take the runtime from this release tarball of Node.js 24; needs one --arch`;

export interface Options {
  help: boolean;
  kinds: string[];
  architectures: Architecture[];
  version: string;
  output: string;
  compress: boolean;
  signingKey: string | undefined;
  nodeTarball: NodeTarball | undefined;
}

function subset(flag: string, list: string | undefined, known: string[]): string[] {
  const chosen = list?.split(',').map((word) => word.trim()) ?? known;
  const unknown = chosen.find((word) => !known.includes(word));
  if (unknown !== undefined) throw new Error(`${flag} takes ${known.join(', ')}, not ${JSON.stringify(unknown)}.`);
  return chosen;
}

export function parseOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean', default: false } as const;
  const { values } = parseArgs({
    args,
    options: {
      only: text,
      arch: text,
      version: text,
      out: text,
      sign: text,
      node: text,
      'node-sha256': text,
      fast: flag,
      help: flag,
    },
  });
  const version = values.version ?? manifestOf(REPOSITORY).version;
  if (!/^\d[A-Za-z0-9.+~]*$/.test(version)) {
    throw new Error(`The version ${JSON.stringify(version)} must suit both dpkg and rpm, as 1.2.0 and 1.2.0~rc1 do.`);
  }
  const known = ARCHITECTURES.map(({ deb }) => deb);
  const chosen = subset('--arch', values.arch, known);
  const { node: file, 'node-sha256': sha256 = '' } = values;
  if ((file !== undefined || sha256) && !(file && /^[\da-f]{64}$/i.test(sha256) && chosen.length === 1)) {
    throw new Error("--node needs one --arch, and --node-sha256 with the file's hash from Node's SHASUMS256.txt.");
  }
  return {
    signingKey: values.sign,
    nodeTarball: file === undefined ? undefined : { file, sha256 },
    help: values.help,
    kinds: subset('--only', values.only, KINDS),
    architectures: ARCHITECTURES.filter(({ deb }) => chosen.includes(deb)),
    version,
    output: resolve(values.out ?? join(REPOSITORY, 'dist/packages')),
    compress: !values.fast,
  };
}
