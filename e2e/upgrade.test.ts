// A booted host with the packages of the last release, built from the repository's history, upgrades to this one's.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import { bootRoot, eventually } from './support/booted-root.ts';
import { buildPackages, DEB, PACKAGING_TOOLS } from './support/packages.ts';
import { outputOf, REPOSITORY, run } from './support/processes.ts';

const [VERSION, COMMIT] = ['0.1.0', 'df8267f'];

/** Building takes minutes, so the packages are kept. */
async function releasedPackages() {
  const kept = join(REPOSITORY, `node_modules/.cache/hierwatch/packages-${COMMIT}`);
  if (existsSync(kept)) return kept;
  const checkout = scratchRoot().path;
  const { NODE_EXTRA_CA_CERTS } = process.env;
  const script = 'git -C "$1" archive "$2" | tar -x && git init -q && npm run build';
  const unset = Object.keys(process.env).filter((name) =>
    /^npm_(package_|lifecycle_|config_(local_)?prefix)/.test(name),
  );
  const env = { ...Object.fromEntries(unset.map((name) => [name, undefined])), NODE_EXTRA_CA_CERTS };
  await outputOf(run('sh', ['-ec', script, 'sh', REPOSITORY, COMMIT], { cwd: checkout, env }));
  mkdirSync(`${kept}.part`, { recursive: true });
  await buildPackages(`${kept}.part`, ['--arch', DEB, '--only', 'agent.deb,server.deb'], checkout);
  renameSync(`${kept}.part`, kept);
  return kept;
}

test('data, enrolment and edited settings survive an upgrade, and both services come back', {
  timeout: 1_500_000,
}, async (context) => {
  needs(context, 'root', 'mounts', 'mmdebstrap', 'systemd-nspawn', 'git', ...PACKAGING_TOOLS);
  const { status } = await run('git', ['cat-file', '-e', COMMIT], { cwd: REPOSITORY });
  context.skip(status !== 0, `the history of this checkout lacks ${COMMIT}`);
  const packages = scratchRoot();
  packages.shell(`cp '${await releasedPackages()}'/*.deb .`);
  await buildPackages(packages.path, ['--arch', DEB, '--only', 'agent.deb,server.deb']);
  const host = await bootRoot(packages.path);
  onTestFinished(host.stop);

  await host.shell(`dpkg -i /mnt/hierwatch-server_${VERSION}_${DEB}.deb
    echo 'port = 7790' >> /etc/hierwatch/server.toml
    systemctl restart hierwatch-server
    install -m 666 /dev/null /srv/planted`);
  const token = await host.shell('hierwatch-server token create --role admin');
  const api = async (path: string, body = '') =>
    JSON.parse(
      await host.shell(
        `curl -fsS -H 'Authorization: Bearer ${token}' 'http://127.0.0.1:7790/api/v1/${path}' ${body && `--json '${body}'`}`,
      ),
    );
  await eventually(() => api('hosts'));
  await host.shell(await host.shell('hierwatch-server add-host'));
  await host.shell(`printf '[labels]\\nedited = "yes"\\n' >> /etc/hierwatch/agent.toml`);
  await eventually(async () => expect((await api('scans')).items).toMatchObject([{ agentVersion: VERSION }]));
  const waiver = {
    rule: 'world-writable-file',
    path: '/srv/planted',
    reason: 'Known',
    expiresAt: new Date(Date.now() + 1e9),
  };
  await api('waivers', JSON.stringify(waiver));
  const [{ id, firstSeenAt, host: enrolled }] = (await api('findings?status=waived')).items;
  const period = JSON.stringify({ from: new Date(Date.now() - 1e8), to: new Date() });
  const report = `audit-reports/${(await api('audit-reports', period)).id}/json`;
  const stored = await api(report);

  // As typed, with no answer to any question about a changed file.
  const files = ['server', 'agent'].map((program) => `/mnt/hierwatch-${program}_${manifest.version}_${DEB}.deb`);
  await host.shell(`DEBIAN_FRONTEND=noninteractive apt-get install -y ${files.join(' ')} </dev/null`);
  expect(await host.shell('systemctl is-active hierwatch-server hierwatch-agent')).toBe('active\nactive');
  await host.shell('hierwatch-agent scan-now');
  await eventually(async () => expect((await api(`hosts?agentVersion=${manifest.version}`)).items).toHaveLength(1));
  expect((await api('hosts')).items).toMatchObject([{ id: enrolled.id, labels: { reported: { edited: 'yes' } } }]);
  expect((await api('findings?status=waived')).items).toMatchObject([{ id, firstSeenAt }]);
  expect(await api(report)).toEqual(stored);
  expect(await host.shell('hierwatch-agent status')).toContain(`version ${manifest.version}`);
});
