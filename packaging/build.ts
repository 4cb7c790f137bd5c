// `npm run package`: turns the built programs into .deb and .rpm files.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildDeb } from './deb.ts';
import { checksums, put } from './files.ts';
import { type Options, parseOptions, USAGE } from './options.ts';
import { AGENT, SERVER } from './programs.ts';
import { buildRpm } from './rpm.ts';
import { stage } from './stage.ts';

function announce(file: string): string {
  console.log(`${file} (${Math.round(statSync(file).size / 1e6)} MB)`);
  return file;
}

async function buildAll({ kinds, architectures, version, output, compress }: Options, scratch: string): Promise<void> {
  const date = new Date();
  const agents: string[] = [];
  mkdirSync(output, { recursive: true });

  for (const architecture of kinds.some((kind) => kind.startsWith('agent.')) ? architectures : []) {
    const build = { program: AGENT, architecture, version, date, compress };
    const root = await stage(build, scratch, []);
    // The .rpm comes first, since the .deb adds files of its own to the tree.
    if (kinds.includes('agent.rpm')) agents.push(announce(buildRpm(build, root, output, scratch)));
    if (kinds.includes('agent.deb')) agents.push(announce(buildDeb(build, root, output)));
  }
  for (const architecture of kinds.includes('server.deb') ? architectures : []) {
    const build = { program: SERVER, architecture, version, date, compress };
    announce(buildDeb(build, await stage(build, scratch, agents), output));
  }

  const packages = readdirSync(output).filter((file) => /^hierwatch-.*\.(deb|rpm)$/.test(file));
  put(join(output, 'SHA256SUMS'), checksums('sha256', output, packages.sort()));
}

process.umask(0o022);
const scratch = mkdtempSync(join(tmpdir(), 'hierwatch-package-'));
try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(USAGE);
  else await buildAll(options, scratch);
} catch (error) {
  console.error(`Cannot build the packages: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
