import { statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { checksums, filesBelow, put, runTool, template } from './files.ts';
import type { Build } from './programs.ts';

// The format demands an address.
const MAINTAINER = 'Hierwatch <hierwatch@example.org>';

// What the runtime links against. Debian 10 calls libgcc-s1 libgcc1.
const DEPENDS = ['libc6 (>= 2.28)', 'libstdc++6 (>= 6)', 'libgcc-s1 | libgcc1', 'init-system-helpers (>= 1.54)'];

function control({ program, architecture, version }: Build, kibibytes: number): string {
  return [
    `Package: ${program.name}`,
    `Version: ${version}`,
    `Architecture: ${architecture.deb}`,
    `Maintainer: ${MAINTAINER}`,
    `Installed-Size: ${kibibytes}`,
    `Depends: ${[...DEPENDS, ...program.debDepends].join(', ')}`,
    'Section: admin',
    'Priority: optional',
    `Description: ${program.summary}`,
    ...program.description.map((line) => ` ${line}`),
    '',
  ].join('\n');
}

function changelog({ program, version, date }: Build): string {
  const signature = ` -- ${MAINTAINER}  ${date.toUTCString().replace('GMT', '+0000')}`;
  return `${program.name} (${version}) unstable; urgency=medium\n\n  * Hierwatch ${version}.\n\n${signature}\n`;
}

/** Adds Debian's own files to the staged `root`, and gives the path of the package. */
export function buildDeb(build: Build, root: string, output: string): string {
  const { id, name } = build.program;
  put(join(root, 'usr/share/doc', name, 'changelog.gz'), gzipSync(changelog(build), { level: 9 }));
  put(join(root, 'usr/share/lintian/overrides', name), template('deb/lintian-overrides', { NAME: name }));

  const files = filesBelow(root);
  const conffiles = files.filter((file) => file.startsWith('etc/'));
  const others = files.filter((file) => !conffiles.includes(file));
  const kibibytes = files.reduce((sum, file) => sum + Math.ceil(statSync(join(root, file)).size / 1024), 0);
  put(join(root, 'DEBIAN/control'), control(build, kibibytes));
  put(join(root, 'DEBIAN/conffiles'), conffiles.map((file) => `/${file}\n`).join(''));
  put(join(root, 'DEBIAN/md5sums'), checksums('md5', root, others));
  const steps = (action: string): string => template(`${id}/deb-${action}.sh`).trim();
  const values = { NAME: name, CONFIGURE: steps('configure'), PURGE: steps('purge') };
  for (const script of ['postinst', 'prerm', 'postrm']) {
    put(join(root, 'DEBIAN', script), template(`deb/${script}`, values), 0o755);
  }

  const file = join(output, `${name}_${build.version}_${build.architecture.deb}.deb`);
  // Named, because some dpkg builds default to zstd, which Debian 10 and 11 cannot read.
  const compression = build.compress ? ['-Zxz', '-z6'] : ['-Znone'];
  runTool('dpkg-deb', ['--root-owner-group', ...compression, '--build', root, file]);
  return file;
}
