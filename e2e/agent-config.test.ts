import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { AGENT, run, runAgent } from './support/processes.ts';

const configWith = (content: string) => `${scratchRoot().file('/agent.toml', content).path}/agent.toml`;
const scan = async (root, args: string[], env = {}) => {
  const { status, stdout } = await runAgent(['scan', '--root', root.path, '--format', 'json', ...args], { env });
  return { status, ...JSON.parse(stdout) };
};

test('the file shapes a scan, and that of the image does not', async (context) => {
  // A tree of any other owner has findings of its own.
  needs(context, 'root');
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

test('a user who inherits the HOME and XDG directories of root can still scan', async (context) => {
  needs(context, 'root');
  const top = scratchRoot()
    .set('/', { mode: 0o755 })
    .directory('/image/etc')
    .directory('/image/usr/bin')
    .directory('/closed', { mode: 0o700 })
    .file('/open/.config/hierwatch/agent.toml', 'broken', { mode: 0o600 })
    .file('/own/.config/hierwatch/agent.toml', 'profile = "fhs"')
    .file('/own-closed/.config/hierwatch/agent.toml', '', { mode: 0, uid: 54_321 });
  const asUser = (env, ...args: string[]) =>
    run('setpriv', ['--reuid=54321', '--regid=54321', '--clear-groups', process.execPath, AGENT, ...args], {
      env: { HIERWATCH_CONFIG: undefined, XDG_CONFIG_HOME: undefined, XDG_STATE_HOME: undefined, ...env },
    });
  const [closed, open, own, ownClosed] = ['closed', 'open', 'own', 'own-closed'].map((name) => `${top.path}/${name}`);
  // The checkout, or Node itself, may lie in root's home.
  if ((await asUser({}, '--version')).status !== 0) context.skip('another user cannot run this checkout');
  const scanAs = (env) => asUser(env, 'scan', '--root', `${top.path}/image`);

  expect((await scanAs({ HOME: closed })).stdout).toContain('default profile');
  expect((await scanAs({ HOME: open })).stdout).toContain('default profile');
  expect((await scanAs({ HOME: own, XDG_CONFIG_HOME: `${closed}/config` })).stdout).toContain('fhs profile');
  expect(await scanAs({ HOME: ownClosed })).toMatchObject({ status: 2, stderr: expect.stringMatching(/denied/) });

  const status = await asUser({ HOME: own, XDG_STATE_HOME: closed, XDG_RUNTIME_DIR: closed }, 'status');
  expect(status.stdout).toContain(`No daemon answers on ${own}/.local/state/hierwatch-agent/agent.sock`);
});
