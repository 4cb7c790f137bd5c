// `npm run package`: turns the built programs into .deb and .rpm files.

import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildDeb } from './deb.ts';
import { checksums, put } from './files.ts';
import { type Options, parseOptions, USAGE } from './options.ts';
import { AGENT, SERVER } from './programs.ts';
import { writeRepositories } from './repository.ts';
import { buildRpm } from './rpm.ts';
import { Signer } from './signing.ts';
import { stage } from './stage.ts';

function announce(file: string): string {
  console.log(`${file} (${Math.round(statSync(file).size / 1e6)} MB)`);
  return file;
}

async function buildAll(options: Options, scratch: string, signer: Signer | undefined): Promise<void> {
  const { kinds, architectures, version, output, compress, nodeTarball } = options;
  const date = new Date();
  const made: string[] = [];
  mkdirSync(output, { recursive: true });

  for (const architecture of architectures) {
    const build = { program: AGENT, architecture, version, date, compress, nodeTarball };
    const agents: string[] = [];
    if (kinds.some((kind) => kind.startsWith('agent.'))) {
      const root = await stage(build, scratch, []);
      // The .rpm comes first, since the .deb adds files of its own to the tree.
      if (kinds.includes('agent.rpm')) {
        const rpm = buildRpm(build, root, output, scratch);
        signer?.signRpm(rpm);
        agents.push(announce(rpm));
      }
      if (kinds.includes('agent.deb')) agents.push(announce(buildDeb(build, root, output)));
    }
    made.push(...agents);
    if (kinds.includes('server.deb')) {
      // It carries only the agents of its own architecture: each package brings a runtime.
      const server = { ...build, program: SERVER };
      made.push(announce(buildDeb(server, await stage(server, scratch, agents), output)));
    }
  }

  const packages = readdirSync(output).filter((file) => /^hierwatch-.*\.(deb|rpm)$/.test(file));
  const sums = join(output, 'SHA256SUMS');
  put(sums, checksums('sha256', output, packages.sort()));
  rmSync(`${sums}.asc`, { force: true });
  if (!signer) return;
  signer.sign(sums, `${sums}.asc`);
  writeRepositories(join(output, 'repository'), made, signer);
  console.log(`${join(output, 'repository')} (signed apt and yum repositories)`);
}

process.umask(0o022);
const scratch = mkdtempSync(join(tmpdir(), 'hierwatch-package-'));
let signer: Signer | undefined;
try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(USAGE);
  else {
    signer = options.signingKey === undefined ? undefined : new Signer(options.signingKey, scratch);
    await buildAll(options, scratch, signer);
  }
} catch (error) {
  console.error(`Cannot build the packages: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
} finally {
  signer?.close();
  rmSync(scratch, { recursive: true, force: true });
}
