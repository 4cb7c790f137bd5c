import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { put, runTool, template } from './files.ts';
import type { Build } from './programs.ts';

/** Packs the agent's staged `root`, and gives the path of the package. */
export function buildRpm(build: Build, root: string, output: string, scratch: string): string {
  const { program, architecture, version } = build;
  const top = mkdtempSync(join(scratch, 'rpm-'));
  const spec = join(top, 'package.spec');
  const name = `${program.name}-${version}-1.${architecture.rpm}.rpm`;
  put(
    spec,
    template(`rpm/${program.name}.spec`, {
      VERSION: version,
      SUMMARY: program.summary.replace(/^./, (first) => first.toUpperCase()),
      DESCRIPTION: program.description.join('\n'),
      ROOT: root,
    }),
  );
  const macros = {
    _topdir: top,
    _tmppath: top,
    _rpmdir: output,
    _rpmfilename: name,
    _buildhost: 'hierwatch',
    // The default may be zstd, which older releases of rpm cannot read.
    _binary_payload: build.compress ? 'w6T0.xzdio' : 'w0.gzdio',
  };
  const definitions = Object.entries(macros).flatMap(([key, value]) => ['--define', `${key} ${value}`]);
  runTool('rpmbuild', ['-bb', '--quiet', '--target', `${architecture.rpm}-linux`, ...definitions, spec]);
  return join(output, name);
}
