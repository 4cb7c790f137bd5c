// Signed apt and yum repositories: plain files, for any web server. Packages from earlier runs stay in them.
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { put, runTool } from './files.ts';
import type { Signer } from './signing.ts';

/** A flat repository. apt checks no signature in a .deb: the signed index holds each one's hash. */
function indexApt(folder: string, signer: Signer): void {
  for (const name of ['Release', 'InRelease']) rmSync(join(folder, name), { force: true });
  const packages = runTool('apt-ftparchive', ['packages', '.'], { cwd: folder }).replaceAll(
    'Filename: ./',
    'Filename: ',
  );
  put(join(folder, 'Packages'), packages);
  put(join(folder, 'Packages.gz'), gzipSync(packages));
  const names = ['Origin', 'Label'].flatMap((field) => ['-o', `APT::FTPArchive::Release::${field}=Hierwatch`]);
  put(join(folder, 'Release'), runTool('apt-ftparchive', [...names, 'release', '.'], { cwd: folder }));
  signer.sign(join(folder, 'Release'), join(folder, 'InRelease'), '--clearsign');
}

function indexYum(folder: string, signer: Signer): void {
  // Named, because newer releases default to zstd, which RHEL 8 cannot read.
  runTool('createrepo_c', ['--quiet', '--no-database', '--general-compress-type=gz', folder]);
  signer.sign(join(folder, 'repodata/repomd.xml'), join(folder, 'repodata/repomd.xml.asc'));
}

export function writeRepositories(directory: string, packages: string[], signer: Signer): void {
  put(join(directory, 'hierwatch.asc'), signer.publicKey());
  for (const [name, ending, index] of [
    ['apt', '.deb', indexApt],
    ['yum', '.rpm', indexYum],
  ] as const) {
    const folder = join(directory, name);
    const files = packages.filter((file) => file.endsWith(ending));
    if (files.length === 0) continue;
    mkdirSync(folder, { recursive: true });
    for (const file of files) copyFileSync(file, join(folder, basename(file)));
    index(folder, signer);
  }
}
