import { join } from 'node:path';
import { outputOf, REPOSITORY, run } from './processes.ts';

export const [DEB, RPM] = process.arch === 'x64' ? ['amd64', 'x86_64'] : ['arm64', 'aarch64'];

/** What building a .deb needs. */
export const PACKAGING_TOOLS = ['dpkg-deb', 'curl', 'unzip', 'zstd', 'strip'];

export function buildPackages(out: string, args: string[], checkout = REPOSITORY) {
  const command = ['--import', 'tsx', 'packaging/build.ts', '--fast', '--out', out, ...args];
  // A mirror's private authority, for the downloads.
  const { NODE_EXTRA_CA_CERTS } = process.env;
  return outputOf(run(process.execPath, command, { cwd: checkout, env: { NODE_EXTRA_CA_CERTS } }));
}

/** Returns the file of a new secret key. */
export async function throwawayKey(folder: string) {
  const script = `export GNUPGHOME=$(mktemp -d) && trap 'gpgconf --kill all; rm -r "$GNUPGHOME"' EXIT
    gpg --batch --passphrase '' --quick-gen-key 'Throwaway <test@example.org>' rsa2048 sign never
    gpg --armor --export-secret-keys > secret.asc`;
  await outputOf(run('sh', ['-ec', script], { cwd: folder }));
  return join(folder, 'secret.asc');
}
