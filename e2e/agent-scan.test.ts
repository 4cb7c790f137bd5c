import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { layout, MINIMAL } from '../packages/audit/testing/layouts.ts';
import { AGENT, run, runAgent } from './support/processes.ts';

const cleanRoot = () => layout(MINIMAL).set('/tmp', { mode: 0o1777 }).set('/var/tmp', { mode: 0o1777 });
const scan = (root, ...args: string[]) => runAgent(['scan', '--root', root.path, ...args]);

test('exits 0 on a clean tree, and 1 at or above --fail-on', async (context) => {
  // A tree of any other owner has findings of its own.
  needs(context, 'root');
  const root = cleanRoot().file('/srv/fine');
  expect(await scan(root)).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('No findings.') });
  root.fifo('/srv/pipe');
  expect([(await scan(root)).status, (await scan(root, '--fail-on', 'low')).status]).toEqual([0, 1]);
  root.set('/srv/fine', { mode: 0o666 });
  expect([(await scan(root)).status, (await scan(root, '--fail-on', 'high')).status]).toEqual([1, 0]);
});

test('exits 3 when something could not be seen, and says what', async (context) => {
  // A tree of any other owner has findings of its own.
  needs(context, 'root');
  const root = cleanRoot().file('/srv/closed/file').set('/srv/closed', { mode: 0 });
  // Root is stripped of the capabilities that let it read everything.
  const drop = ['--bounding-set=-dac_override,-dac_read_search'];
  const { status, stdout } = await run('setpriv', [...drop, process.execPath, AGENT, 'scan', '--root', root.path]);
  expect(status).toBe(3);
  expect(stdout).toMatch(/NOT SEEN \(1\)\n {2}\/srv\/closed {2}Could not be read: permission denied/);

  const json = await run('setpriv', [
    ...drop,
    process.execPath,
    AGENT,
    'scan',
    '--root',
    root.path,
    '--format',
    'json',
  ]);
  const count = (wanted: string) => JSON.parse(json.stdout).rules.filter(({ status }) => status === wanted).length;
  expect(count('incomplete')).toBeGreaterThan(0);
  expect(stdout).toMatch(new RegExp(` ${count('pass')} rules? passed, 0 failed, ${count('incomplete')} incomplete`));
});

test('every command warns first of a --root that is one level too high', async () => {
  const { path } = layout('rootfs/etc rootfs/usr/bin');
  const warning = `${path} does not look like the root .* Did you mean --root ${path}/rootfs\\?\\n`;
  const commands = [['scan'], ['explain', '/etc'], ['tmpfiles', 'plan', '--create']];
  for (const command of commands) {
    const [text, json] = await Promise.all(
      ['text', 'json'].map((format) => runAgent([...command, '--root', path, '--format', format])),
    );
    expect(text).toMatchObject({ stdout: expect.stringMatching(`^Warning: ${warning}`), stderr: '' });
    expect(json.stderr).toMatch(new RegExp(`^hierwatch-agent: warning: ${warning}$`));
    expect(JSON.parse(json.stdout)).toHaveProperty('complete');
  }
  expect(await runAgent(['fix-script', '--root', path])).toMatchObject({
    stdout: expect.stringMatching(/^#!/),
    stderr: expect.stringMatching(warning),
  });
});

test('one large leftover is shown first, and 60 look-alikes take one row', async () => {
  const root = cleanRoot();
  root.shell('for n in {1..60}; do printf x > var/tmp/rpm-tmp.$n; done; truncate -s 200M var/tmp/zz.dump');
  const asOf = new Date(Date.now() + 40 * 86_400_000).toISOString();
  const { stdout } = await scan(root, '--as-of', asOf);
  expect(stdout).toContain('(stale-var-tmp, 61 findings, 200.0 MiB)');
  expect(stdout.match(/^ {2}\/var\/tmp\/.+/gm)).toEqual([
    '  /var/tmp/zz.dump (200.0 MiB)',
    '  /var/tmp/rpm-tmp.* (60 similar names, 60 B in all)',
  ]);
});

test.each([
  [['scan', '--root', '/no/such/place'], /Cannot open the root \/no\/such\/place: no such file or directory/],
  [['scan', '--root', ''], /Cannot open the root/],
  [['scan', '--format', 'yaml'], /Allowed choices are text, json, sarif, junit/],
  [['scan', '--fail-on', 'severe'], /Allowed choices are high, medium, low/],
  [['scan', '--as-of', '2030-02-30'], /ISO 8601/],
  [['scan', '--as-of', 'next Monday'], /ISO 8601/],
  [['scan', '/srv'], /too many arguments/],
  [['scna'], /Did you mean scan/],
])('%j exits 2 and names the cause', async (args, cause) => {
  expect(await runAgent(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
});

test('--as-of judges ages at another time', async () => {
  const root = scratchRoot().directory('/var/tmp', { mode: 0o1777 }).file('/var/tmp/dump', 'data');
  const staleAfter = async (days: number) => {
    const asOf = new Date(Date.now() + days * 86_400_000).toISOString();
    const { findings } = JSON.parse((await scan(root, '--format', 'json', '--as-of', asOf)).stdout);
    return findings.filter(({ rule }) => rule === 'stale-var-tmp').map(({ path }) => path);
  };
  expect([await staleAfter(31), await staleAfter(33)]).toEqual([[], ['/var/tmp/dump']]);
});

test('a hostile name cannot steer the terminal', async () => {
  const { stdout } = await scan(scratchRoot().file('/\x1b]0;title\x07\r\n\xc2\x9b', '', { mode: 0o666 }));
  expect(stdout).toContain('/\\x1b]0;title\\x07\\x0d\\x0a\\xc2\\x9b');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('on a terminal it shows progress and colour', async (context) => {
  needs(context, 'script');
  const root = scratchRoot().directory('/open', { mode: 0o777 });
  root.shell('touch f{1..5000}');
  const command = `"${process.execPath}" "${AGENT}" scan --root "${root.path}"`;
  const { stdout } = await run('script', ['-qc', command, '/dev/null'], { env: { TERM: 'xterm' } });
  expect(stdout).toContain('Scanning: 4,096 entries');
  expect(stdout).toContain('\x1b[31mHIGH');
});

test('large output reaches a pipe whole, and a reader may stop early', async () => {
  const root = cleanRoot();
  root.shell('umask 0; touch f{1..900}');
  const pipeTo = (reader: string) =>
    run('bash', [
      '-c',
      `"$@" | ${reader}`,
      'bash',
      process.execPath,
      AGENT,
      'scan',
      '--root',
      root.path,
      '--format',
      'json',
    ]);
  expect(JSON.parse((await pipeTo('(sleep 1; cat)')).stdout).findings.length).toBeGreaterThanOrEqual(900);
  expect(await pipeTo('head -c1')).toEqual({ status: 0, stdout: '{', stderr: '' });
});
