import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { runAgent } from './support/processes.ts';

const configWith = (content: string) => `${scratchRoot().file('/agent.toml', content).path}/agent.toml`;
const scan = async (root, args: string[], env = {}) => {
  const { status, stdout } = await runAgent(['scan', '--root', root.path, '--format', 'json', ...args], { env });
  return { status, ...JSON.parse(stdout) };
};

test('the file shapes a scan, and that of the image does not', async () => {
  const root = scratchRoot()
    .file('/etc/hierwatch/agent.toml', 'exclude = ["/"]')
    .file('/srv/open', '', { mode: 0o666 })
    .file('/srv/backup/open', '', { mode: 0o666 })
    .fifo('/srv/pipe')
    .file('/var/tmp/dump');
  const config = configWith(`
    fail-on = "high"
    exclude = ["/srv/back*"]
    labels.team = "payments"
    ages = { var-tmp = "3d", grace = "12h" }
    rules = { fifo-outside-run.enabled = false, world-writable-file.severity = "low" }`);
  const after = (days: number) => [
    '--config',
    config,
    '--as-of',
    new Date(Date.now() + days * 86_400_000).toISOString(),
  ];
  const [early, late] = await Promise.all([scan(root, after(3.4)), scan(root, after(3.6))]);
  const found = ({ findings }) =>
    findings
      .filter(({ path }) => /^\/(srv|var\/tmp)\/./.test(path))
      .map(({ path, severity }) => `${path} ${severity}`)
      .sort();

  expect(found(early)).toEqual(['/srv/open low']);
  expect(found(late)).toEqual(['/srv/open low', '/var/tmp/dump medium']);
  expect(late.findings.find(({ rule }) => rule === 'stale-var-tmp').fix.advice).toContain('e /var/tmp - - - 3d');
  expect(late).toMatchObject({ status: 0, host: { labels: { team: 'payments' } }, skipped: [{ path: '/srv/backup' }] });
});

test('flags win over variables, which win over the file', async () => {
  const root = scratchRoot();
  const file = { HIERWATCH_CONFIG: configWith('profile = "fhs"') };
  const variable = { ...file, HIERWATCH_PROFILE: 'systemd' };
  const reports = await Promise.all([
    scan(root, [], file),
    scan(root, [], variable),
    scan(root, ['--profile', 'default'], variable),
  ]);
  expect(reports.map(({ profile }) => profile)).toEqual(['fhs', 'systemd', 'default']);
});

test('other commands read it too', async () => {
  const root = scratchRoot();
  const env = { HIERWATCH_CONFIG: configWith(`systemd-version = 239\nstate-dir = "${root.path}/state"`) };
  expect((await runAgent(['tmpfiles', 'plan', '--create', '--root', root.path], { env })).stdout).toContain(
    'systemd 239',
  );
  expect((await runAgent(['report', '--root', root.path], { env })).stderr).toContain(
    `${root.path}/state holds no identity`,
  );
});

test('a typo stops the command with its file, line and nearest key', async () => {
  const config = configWith('\nprofle = "fhs"');
  expect(await runAgent(['scan', '--root', scratchRoot().path, '--config', config])).toEqual({
    status: 2,
    stdout: '',
    stderr: `hierwatch-agent: ${config}:2: unknown key "profle"; the nearest valid key is "profile".\n`,
  });
});
