import { toBytes } from '@hierwatch/contracts';
import { privateMounts, scratchRoot, withoutPrivileges } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../testing/index.ts';
import { fifoOutsideRun } from './rules/fifo-outside-run.ts';
import { tmpfilesMissing } from './rules/tmpfiles-missing.ts';
import { worldWritableFile } from './rules/world-writable-file.ts';
import { scan } from './scan.ts';

const resultOf = (report, id) => report.rules.find((result) => result.id === id);

test('counts every entry and names the image, not the scanning host', async () => {
  const root = scratchRoot()
    .file('/etc/hostname', '# comment\nweb-1\n')
    .file('/etc/machine-id', `${'ab'.repeat(16)}\n`);
  const report = await scanRoot(root);
  expect(report).toMatchObject({ entriesScanned: 4, complete: true, host: { hostname: 'web-1' } });
  expect(report.host.machineIdHash).toMatch(/^[0-9a-f]{32}$/);
  expect(JSON.stringify(report)).not.toContain('ab'.repeat(16));
});

test('what was not seen is incomplete, never passed', async () => {
  const root = scratchRoot().file('/closed/file', '', { mode: 0o666 }).set('/closed', { mode: 0 });
  const report = await withoutPrivileges(() => scanRoot(root));
  expect(report.complete).toBe(false);
  expect(report.gaps).toEqual([
    { path: '/closed', reason: 'permission-denied', message: 'Could not be read: permission denied.' },
  ]);
  expect(resultOf(report, 'world-writable-file').status).toBe('incomplete');
  expect(resultOf(report, 'tmpfiles-invalid').status).toBe('pass');
});

test('too many gaps to list are covered by one', async () => {
  const root = scratchRoot();
  root.shell('mkdir -m 755 home; mkdir -m 0 home/u{0000..2100}');
  const { gaps } = await withoutPrivileges(() => scanRoot(root, { rules: [worldWritableFile] }));
  expect(gaps).toHaveLength(2001);
  expect(gaps.at(-1)).toMatchObject({ path: '/home', reason: 'too-many', message: expect.stringMatching(/^101 more/) });
});

test('hostile names are escaped in every field, and long ones still fit', async () => {
  const root = scratchRoot().file('/a\x1b[2J\xff/b\n', '', { mode: 0o666 }).set('/a\x1b[2J\xff', { mode: 0o700 });
  root.shell(
    `for i in {1..30}; do mkdir ${'n'.repeat(250)}; cd n*; done; mkdir -m 700 shut; touch shut/f; chmod 666 shut/f`,
  );
  const [hostile, long] = (await scanRoot(root, { rules: [worldWritableFile] })).findings;
  expect(hostile.path).toBe('/a\\x1b[2J\\xff/b\\x0a');
  expect(hostile.message).toContain('/a\\x1b[2J\\xff is closed');
  expect(hostile.fix.command).toContain(`chmod o-w -- $'${root.path}/a\\x1b[2J\\xff/b\\x0a'`);
  expect(long.path).toHaveLength(30 * 251 + '/shut/f'.length);
});

test('a rule that fails costs only its own result', async () => {
  const broken = { info: worldWritableFile.info, checkHost: () => JSON.parse('{') };
  const root = toBytes(scratchRoot().fifo('/pipe').path);
  const report = await scan({ root, agentVersion: 'test', rules: [broken, fifoOutsideRun] });
  expect(report.rules.map(({ status }) => status)).toEqual(['incomplete', 'fail']);
  expect(report.gaps).toMatchObject([{ path: '/', reason: 'internal-error', rules: ['world-writable-file'] }]);
});

test('a directory that is bound twice is scanned once', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file('/data/file', '', { mode: 0o666 }).directory('/again').directory('/data/loop');
  mount(root, '/again', '--bind', `${root.path}/data`);
  mount(root, '/data/loop', '--bind', root.path);
  const report = await scanRoot(root, { rules: [worldWritableFile] });
  expect(report.findings.map(({ path }) => path)).toEqual(['/data/file']);
  expect(report.skipped.map(({ path, reason }) => [path, reason])).toEqual([
    ['/again', 'bind-mount'],
    ['/data/loop', 'bind-mount'],
  ]);
  expect(report.complete).toBe(true);
});

test('an excluded place is not walked, and no hook reports at or below it', async () => {
  const root = scratchRoot().file('/etc/tmpfiles.d/a.conf', 'd /srv/cache/gone\nd /srv/gone\n');
  for (const path of ['/srv/cache/a', '/srv/cache2/a', '/opt/x/y/a.tmp']) root.file(path, '', { mode: 0o666 });
  const report = await scanRoot(root, {
    rules: [worldWritableFile, tmpfilesMissing],
    exclude: ['/srv/cache', '/**/*.tmp'],
  });
  expect(report.findings.map(({ path }) => path)).toEqual(['/srv/cache2/a', '/srv/gone']);
  expect(report.skipped).toMatchObject(['/opt/x/y/a.tmp', '/srv/cache'].map((path) => ({ path, reason: 'excluded' })));
  expect(report).toMatchObject({ entriesScanned: 10, complete: true });
});

test('settings switch rules on and off, override every severity and label the host', async () => {
  const root = scratchRoot().file('/etc/open', '', { mode: 0o666 }).fifo('/pipe');
  const report = await scanRoot(root, {
    rules: [fifoOutsideRun, { ...worldWritableFile, info: { ...worldWritableFile.info, profiles: ['hardened'] } }],
    ruleSettings: { 'fifo-outside-run': { enabled: false }, 'world-writable-file': { enabled: true, severity: 'low' } },
    labels: { role: 'web' },
  });
  expect(report).toMatchObject({
    rules: [
      { disabled: true, status: 'not-applicable' },
      { severity: 'low', worstSeverity: 'low' },
    ],
    findings: [{ path: '/etc/open', severity: 'low' }],
    host: { labels: { role: 'web' } },
  });
});

test('an entry check is told of the directory that the entry is in', async () => {
  const parents = {};
  const check = (entry, _context, { parent }) => Object.assign(parents, { [entry.path]: parent?.mode });
  const rule = { info: worldWritableFile.info, entries: { types: ['file', 'directory'], check } };
  await scanRoot(scratchRoot().file('/a/b').set('/a', { mode: 0o750 }), { rules: [rule] });
  expect(parents).toStrictEqual({ '/': undefined, '/a': 0o755, '/a/b': 0o750 });
});
