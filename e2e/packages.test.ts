// What is inside the packages. packages-booted.test.ts runs the services.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, ScratchRoot, scratchRoot, unmet } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadSettings } from '../apps/server/src/entry/cli/settings.ts';
import { scratchPostgres } from '../apps/server/src/testing/scratch.ts';
import { checkIntegrity } from '../packaging/downloads.ts';
import { parseOptions } from '../packaging/options.ts';
import { debianRoot } from './support/debian-root.ts';
import { buildPackages, DEB, PACKAGING_TOOLS, RPM } from './support/packages.ts';
import { outputOf, REPOSITORY, run, runAgent, runServerCommand } from './support/processes.ts';

const ELF_MACHINES = { amd64: 62, arm64: 183 };

test.for([
  [['--arch', 'i386'], '--arch takes amd64, arm64, not "i386"'],
  [['--only', 'server.rpm'], '--only takes agent.deb, agent.rpm, server.deb'],
  [['--node', 'node.tar.xz', '--arch', 'arm64'], '--node-sha256'],
  [['--version', '1.0-rc1'], 'must suit both dpkg and rpm'],
])('%j is refused', ([args, message]) => {
  expect(() => parseOptions(args)).toThrow(message);
});

test('a download that is not the pinned one is refused', () => {
  const root = scratchRoot().file('/node.tgz', 'something else');
  expect(() => checkIntegrity(join(root.path, 'node.tgz'), 'sha512-AAAA')).toThrow('not the pinned sha512-AAAA');
});

test.for(['agent', 'server'])('%s.toml is valid with every example switched on', async (program) => {
  const examples = readFileSync(join(REPOSITORY, `packaging/${program}/${program}.toml`), 'utf8');
  const root = scratchRoot().file('/all.toml', examples.replace(/^#(?=\S)/gm, ''));
  const config = ['--config', join(root.path, 'all.toml')];
  // The example's database is checked here, and the command is given one that exists.
  if (program === 'server') expect(loadSettings({ config: config[1] }, {}).databaseUrl).toContain('db.example.org');
  const result = await (program === 'agent'
    ? runAgent(['tmpfiles', 'plan', '--create', '--root', root.path, '--systemd-version', '252', ...config])
    : runServerCommand([
        'token',
        'create',
        '--role',
        'viewer',
        '--database-url',
        (await scratchPostgres()).url,
        ...config,
      ]));
  expect(result).toMatchObject({ status: 0 });
});

describe('the built packages', { timeout: 1_200_000 }, () => {
  const missing = unmet(...PACKAGING_TOOLS, 'rpmbuild', 'rpm');
  let out: ScratchRoot;

  function unpack(context, name: string) {
    if (missing) context.skip(missing);
    const root = scratchRoot();
    root.shell(`dpkg-deb --extract '${out.path}/${name}' .`);
    return root;
  }

  beforeAll(async () => {
    if (missing) return;
    out = new ScratchRoot();
    const build = (...args: string[]) => buildPackages(out.path, ['--version', '1.0.0', ...args]);
    await build('--only', 'agent.deb,agent.rpm');
    // Apart, so that it does not carry half a gigabyte of uncompressed agents.
    await build('--only', 'server.deb');
  }, 1_200_000);

  afterAll(() => out?.remove());

  test('SHA256SUMS covers them all', (context) => {
    if (missing) context.skip(missing);
    const names = [
      'hierwatch-agent-1.0.0-1.aarch64.rpm',
      'hierwatch-agent-1.0.0-1.x86_64.rpm',
      'hierwatch-agent_1.0.0_amd64.deb',
      'hierwatch-agent_1.0.0_arm64.deb',
      'hierwatch-server_1.0.0_amd64.deb',
      'hierwatch-server_1.0.0_arm64.deb',
    ];
    expect(readdirSync(out.path).sort()).toEqual(['SHA256SUMS', ...names]);
    expect(out.shell('LC_ALL=C sha256sum --check SHA256SUMS')).toBe(names.map((name) => `${name}: OK\n`).join(''));
  });

  test.for([
    ['agent', 'amd64', 'koffi'],
    ['agent', 'arm64', 'koffi'],
    ['server', 'amd64', 'pg'],
    ['server', 'arm64', 'pg'],
  ])('the %s for %s has binaries for that machine, licences and a manual', ([program, arch, library], context) => {
    const root = unpack(context, `hierwatch-${program}_1.0.0_${arch}.deb`);
    const machines = root.shell(`find . -type f \\( -name node -o -name '*.node' \\) -exec od -An -j18 -N2 -d {} \\;`);
    // The runtime and koffi. The server uses the runtime's own SQLite.
    expect(machines.trim().split(/\s+/).map(Number)).toEqual(Array(2).fill(ELF_MACHINES[arch]));

    const licensed = root.shell(`grep '^==== ' usr/lib/hierwatch-${program}/THIRD-PARTY-LICENCES`);
    for (const name of ['nodejs 24', library, 'fastify', 'zod']) {
      expect(licensed).toMatch(new RegExp(`^==== ${name}\\b`, 'm'));
    }
    expect(root.shell(`zcat usr/share/man/man8/hierwatch-${program}.8.gz`)).toContain('\\-\\-config <file>');
  });

  test('the runtime starts with its own libraries, and looks for no settings below its builder’s home', (context) => {
    const root = unpack(context, `hierwatch-agent_1.0.0_${DEB}.deb`);
    expect(root.shell('cd usr/lib/hierwatch-agent && ./node -p process.versions.node')).toMatch(/^24\./);
    if (DEB !== 'amd64') return;
    const outside = root.shell(
      `ldd usr/lib/hierwatch-agent/node | grep -v hierwatch-agent | grep -o 'lib[a-z+_]*\\.so' | sort -u`,
    );
    expect(outside.trim().split('\n')).toEqual(['libc.so', 'libdl.so', 'libm.so', 'libpthread.so']);
    const crypto = readFileSync(join(root.path, 'usr/lib/hierwatch-agent/lib/libcrypto.so.3'), 'latin1');
    expect(crypto.match(/\w+DIR: "[^"]*"/g)).toEqual(expect.arrayContaining(['OPENSSLDIR: "/etc/ssl"']));
    expect(crypto).not.toMatch(/\0\/home\/conda/);
  });

  test('a release tarball of Node.js replaces the runtime, if its hash and machine are right', async (context) => {
    const root = unpack(context, 'hierwatch-agent_1.0.0_arm64.deb');
    const sha256 = root
      .shell(`mkdir -p r/bin && cp usr/lib/hierwatch-agent/node r/bin && echo Marked > r/LICENSE
      tar -cf node.tar r && sha256sum node.tar`)
      .slice(0, 64);
    const build = (arch: string, hash: string) =>
      buildPackages(root.path, [
        '--only',
        'agent.deb',
        '--arch',
        arch,
        '--node',
        `${root.path}/node.tar`,
        '--node-sha256',
        hash,
      ]);
    await expect(build('arm64', '0'.repeat(64))).rejects.toThrow('not the pinned');
    await expect(build('amd64', sha256)).rejects.toThrow('not built for x64');
    await build('arm64', sha256);
    expect(root.shell('dpkg-deb -x *.deb new && head -3 new/usr/lib/*/THIRD-PARTY-LICENCES')).toContain('Marked');
  });

  test('the arm64 .rpm holds the same binaries as the .deb', (context) => {
    const root = unpack(context, 'hierwatch-agent_1.0.0_arm64.deb');
    const format = '[%{FILEDIGESTS}  .%{FILENAMES}\\n]';
    const rpm = `rpm -qp '${out.path}/hierwatch-agent-1.0.0-1.aarch64.rpm'`;
    expect(root.shell(`${rpm} --qf '%{ARCH}'`)).toBe('aarch64');
    const checked = root.shell(`${rpm} --qf '${format}' | grep -E '^\\w.*[/.]node$' | LC_ALL=C sha256sum --check`);
    expect(checked).toMatch(/^\S+: OK\n\S+: OK\n$/);
  });

  test('lintian finds no error', async (context) => {
    if (missing) context.skip(missing);
    needs(context, 'lintian');
    const debs = ['agent', 'server'].map((program) => join(out.path, `hierwatch-${program}_1.0.0_${DEB}.deb`));
    const { status, stdout } = await run('lintian', [
      '--allow-root',
      '--fail-on=error',
      // The doing of --fast alone.
      '--suppress-tags=uses-no-compression-for-control-tarball,uses-no-compression-for-data-tarball',
      // These read through the whole runtime, which is slow.
      '--dont-check-part=binaries/spelling,files/contents,cruft',
      ...debs,
    ]);
    expect(stdout.split('\n').filter((line) => line.startsWith('E:'))).toEqual([]);
    expect(status).toBe(0);
  });

  test('the .rpm installs and scans, whatever the caller has set up for Node.js, and is erased', async (context) => {
    if (missing) context.skip(missing);
    needs(context, 'root', 'mounts', 'mmdebstrap');
    const root = debianRoot();
    // The libraries are there, but this root's rpm database does not know them.
    const rpm = (...args: string[]) =>
      outputOf(run('rpm', ['--root', root.path, '--dbpath', '/var/lib/rpm', '--nodeps', ...args]));
    await rpm('--install', join(out.path, `hierwatch-agent-1.0.0-1.${RPM}.rpm`));
    expect(root.shell('ls etc/systemd/system/multi-user.target.wants')).toContain('hierwatch-agent.service');

    root.file('/srv/planted', '', { mode: 0o666 }).file('/root/preload.cjs', 'process.exit(42)');
    const scan = 'cd /root && NODE_OPTIONS="-r ./preload.cjs" hierwatch-agent scan --format json';
    const mountAndRun = 'mount --bind "$1" "$1" && mount -t proc proc "$1/proc" && exec chroot "$1" sh -c "$2"';
    const { status, stdout, stderr } = await run('unshare', ['-m', 'sh', '-c', mountAndRun, 'sh', root.path, scan]);
    expect(status, stderr).toBe(1);
    const paths = JSON.parse(stdout).findings.map(({ path }) => path);
    expect(paths).toContain('/srv/planted');
    expect(paths.filter((path) => path.includes('hierwatch'))).toEqual([]);

    await rpm('--erase', 'hierwatch-agent');
    expect(root.shell("find . -mindepth 1 -name '*hierwatch*'")).toBe('');
  });
});
