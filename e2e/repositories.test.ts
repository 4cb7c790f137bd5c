// The real apt and dnf install from the signed repositories, and refuse a package that was tampered with.
import { readFileSync, writeFileSync } from 'node:fs';
import { ScratchRoot, scratchRoot, unmet } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { yumRepositoryLines } from '../apps/server/src/operations/downloads/install-command.ts';
import { bootRoot } from './support/booted-root.ts';
import { debianRoot } from './support/debian-root.ts';
import { buildPackages, DEB, PACKAGING_TOOLS, RPM, throwawayKey } from './support/packages.ts';
import { outputOf, run } from './support/processes.ts';
import { freePort, startNginx } from './support/web-proxy.ts';

const SIGNING_TOOLS = ['gpg', 'rpmbuild', 'rpmsign', 'apt-ftparchive', 'createrepo_c'];
const missing = unmet(
  'root',
  'mounts',
  'mmdebstrap',
  'systemd-nspawn',
  'dnf',
  'nginx',
  ...PACKAGING_TOOLS,
  ...SIGNING_TOOLS,
);
let out: ScratchRoot;

/** Flips one bit. Doing so again mends the file. */
function tamperWith(path: string) {
  const content = readFileSync(`${out.path}/repository/${path}`);
  content[content.length >> 1] ^= 1;
  writeFileSync(`${out.path}/repository/${path}`, content);
}

beforeAll(async () => {
  if (missing) return;
  out = new ScratchRoot();
  out.shell('chmod 755 .');
  const flags = ['--arch', DEB, '--version', '1.0.0', '--sign', await throwawayKey(out.path)];
  await buildPackages(out.path, [...flags, '--only', 'agent.deb,agent.rpm']);
  await buildPackages(out.path, [...flags, '--only', 'server.deb']);
}, 1_200_000);
beforeEach((context) => context.skip(missing !== undefined, missing));
afterAll(() => out?.remove());

test('the checksums are signed with the published key', () => {
  out.shell('mkdir -m 700 gpg && gpg --homedir gpg --dearmor < repository/hierwatch.asc > key.gpg');
  expect(out.shell('gpgv --status-fd 1 --keyring ./key.gpg SHA256SUMS.asc SHA256SUMS 2>/dev/null')).toContain(
    'GOODSIG',
  );
});

test('Add host installs with apt, and only what was signed', { timeout: 1_200_000 }, async () => {
  const host = await bootRoot(out.path, ['nginx.service']);
  onTestFinished(host.stop);
  await host.shell(`ln -s /mnt/repository /var/www/html/hierwatch
    dpkg -i /mnt/hierwatch-server_1.0.0_${DEB}.deb
    echo 'package-repository = "http://127.0.0.1/hierwatch/"' >> /etc/hierwatch/server.toml
    echo 'package-repository-key = "/mnt/repository/hierwatch.asc"' >> /etc/hierwatch/server.toml`);
  const command = await host.shell('hierwatch-server add-host');

  for (const [path, refusal] of [
    ['apt/InRelease', /signature|BADSIG|not signed|isn't valid/i],
    [`apt/hierwatch-agent_1.0.0_${DEB}.deb`, /Hash Sum mismatch/],
  ] as const) {
    tamperWith(path);
    const { status, stderr } = await host.attempt(command);
    tamperWith(path);
    // Within one second, apt would take the mended file for the one that it has.
    await host.shell('rm -r /var/lib/apt/lists');
    expect(stderr).toMatch(refusal);
    expect([
      status,
      (await host.attempt('ls /usr/bin/hierwatch-agent /etc/apt/sources.list.d/hierwatch*')).stdout,
    ]).toEqual([100, '']);
  }
  expect(await host.shell(command)).toContain('this host is enrolled');
  expect(await host.shell('apt-cache policy hierwatch-agent')).toContain('http://127.0.0.1/hierwatch/apt');
});

test('dnf installs the agent, and only what was signed', { timeout: 1_200_000 }, async () => {
  const port = await freePort();
  await startNginx(`server { listen 127.0.0.1:${port}; root ${out.path}/repository; }`, port);
  const [root, home] = [debianRoot(), scratchRoot()];
  // The root has a C library and a shell, but its rpm database does not know them.
  home.file(
    '/base.spec',
    `Name: base\nVersion: 1\nRelease: 1\nSummary: Base\nLicense: none
Provides: libc.so.6(GLIBC_2.28)(64bit) libstdc++.so.6(GLIBCXX_3.4.21)(64bit) libgcc_s.so.1()(64bit) /bin/sh coreutils sed
%description\n%files\n`,
  );
  home.shell(`rpmbuild -bb --quiet --define "_topdir $PWD" base.spec && rpm --root '${root.path}' -i RPMS/*/*.rpm`);
  const install = (more = []) => {
    const lines = yumRepositoryLines(`http://127.0.0.1:${port}`, `${out.path}/repository/hierwatch.asc`);
    writeFileSync(`${home.path}/hierwatch.repo`, lines.join('\n'));
    const where = ['--installroot', root.path, '--releasever', '1', `--setopt=reposdir=${home.path}`, '--refresh'];
    return run('dnf', [...where, ...more, 'install', '-y', 'hierwatch-agent']);
  };

  const rpm = `yum/hierwatch-agent-1.0.0-1.${RPM}.rpm`;
  tamperWith(rpm);
  expect(await install()).toMatchObject({ status: 1, stderr: expect.stringMatching(/Error downloading packages/) });
  // Even with an index that fits, and is not checked, the package's own signature fails.
  out.shell('cp -a repository/yum/repodata signed && createrepo_c --quiet repository/yum');
  expect(await install(['--setopt=hierwatch.repo_gpgcheck=0'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/GPG check FAILED/),
  });
  tamperWith(rpm);
  out.shell('rm -r repository/yum/repodata && mv signed repository/yum/repodata');

  await outputOf(install());
  expect(home.shell(`rpm --root '${root.path}' -qi hierwatch-agent`)).toMatch(/Signature +: RSA\/SHA512/);
  expect(root.shell('ls usr/bin/hierwatch-agent')).toContain('hierwatch-agent');
});
