import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { runAgent, runServerCommand, startServer } from './support/processes.ts';

const POLICY = 'name = "pay"\n[[path]]\nid = "keys"\nmatch = "/srv/**"\ntype = "file"\nmax-mode = "0600"\n';

test('a policy reaches a host only with its consent, and outlasts an outage', async () => {
  const server = await startServer();
  onTestFinished(() => server.stop());
  const files = scratchRoot()
    .file('/pay.toml', Buffer.from(`\ufeff${POLICY.replaceAll('\n', '\r\n')}`, 'utf16le'))
    .file('/bad.toml', POLICY.replace('max-mode', 'mode'))
    .file('/agent.toml', 'exclude = ["/srv/private"]\n');
  const root = scratchRoot().file('/srv/key').file('/srv/private/name');
  const headers = { authorization: `Bearer ${await server.createToken('viewer')}` };
  const found = async () =>
    (await (await fetch(`${server.url}/api/v1/findings?rule=pay.keys`, { headers })).json()).items.map(
      ({ path }) => path,
    );

  const refused = await runServerCommand(['policy', 'apply', `${files.path}/bad.toml`, '--data-dir', server.dataDir]);
  expect(refused).toMatchObject({
    status: expect.toSatisfy((status) => status > 0),
    stderr: expect.stringMatching(/bad\.toml:6: /),
  });
  expect(await server.command('policy', 'apply', `${files.path}/pay.toml`)).toContain(
    'pay is now at version 1, active.',
  );
  const host = await server.enrol();
  await host.report(root);
  expect([await found(), await server.command('policy', 'list')]).toEqual([[], expect.stringContaining('0 of 1')]);
  const consent = ['--accept-policy', '--config', `${files.path}/agent.toml`];
  await host.report(root, ...consent);
  expect([await found(), await server.command('policy', 'list')]).toEqual([
    ['/srv/key'],
    expect.stringContaining('1 of 1'),
  ]);

  server.child.kill('SIGKILL');
  const { stderr } = await runAgent(['report', '--root', root.path, '--state-dir', host.stateDir, ...consent]);
  expect(stderr).toContain('Using the policies as they were last fetched.');
  const kept = await runAgent(['scan', '--root', root.path, '--state-dir', host.stateDir]);
  expect(kept.stdout).toContain('pay.keys');
});

test('policy capture prints a policy that its tree passes, and that notices a change', async () => {
  const root = scratchRoot().file('/srv/app/run', '', { mode: 0o755 }).file('/srv/app/keys/a', '', { mode: 0o600 });
  const { stdout } = await runAgent(['policy', 'capture', '/srv/app', '--root', root.path]);
  const file = `${scratchRoot().file('/p.toml', stdout).path}/p.toml`;
  expect(await runAgent(['policy', 'check', file, '--root', root.path])).toMatchObject({ status: 0, stderr: '' });
  const found = async () => {
    const scanned = await runAgent(['scan', '--root', root.path, '--policy', file, '--format', 'json']);
    return JSON.parse(scanned.stdout).findings.flatMap(({ rule, path }) => (rule.includes('.') ? path : []));
  };
  expect(await found()).toEqual([]);
  root.set('/srv/app/keys/a', { mode: 0o644 });
  expect(await found()).toEqual(['/srv/app/keys/a']);
});
