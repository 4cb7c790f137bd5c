import { needs, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accessOf, runThreeWays, scriptOf } from '../../testing/fix-script.ts';
import { daysFromNow, scanRoot } from '../../testing/index.ts';
import { parsePolicy } from './parse.ts';

const host = (os = 'ID=debian\nVERSION_ID="12"\n') =>
  scratchRoot()
    .file('/etc/os-release', os)
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\npay:x:900:900::/:/bin/false\n')
    .file('/etc/group', 'root:x:0:\npay:x:900:\n');

async function given(text: string, mode = 'active') {
  const policy = await parsePolicy({ path: 'p.toml', text });
  return { name: policy.name, mode, version: 1, policy };
}

const rule = (keys: string) => `name = "pay"\n[[path]]\nid = "r"\n${keys.replaceAll('; ', '\n')}\n`;
const scanWith = async (root, keys: string, options = {}) =>
  scanRoot(root, { rules: [], policies: [await given(rule(keys))], ...options });
const pathsOf = async (root, keys: string, options = {}) =>
  (await scanWith(root, keys, options)).findings.map(({ path }) => path);

test('max-mode is a mask, special bits included', async () => {
  const root = host();
  const modes = fc
    .sample(fc.nat(0o7777), { seed: 15, numRuns: 12, unbiased: true })
    .concat(0o400, 0o644, 0o4600, 0o750);
  for (const mode of modes) root.file(`/srv/${mode}`, '', { mode });
  for (const mask of [0o600, 0o750, 0o7770, 0o5757]) {
    const beyond = modes.filter((mode) => mode & ~mask).map((mode) => `/srv/${mode}`);
    expect(await pathsOf(root, `match = "/srv/*"; max-mode = "${mask.toString(8)}"`)).toEqual(beyond.sort());
  }
});

test('wildcards match dot files, and neither follow nor judge a link', async () => {
  const root = host()
    .file('/srv/.a')
    .file('/srv/b/.c/d')
    .file('/srv/README')
    .file('/opt/e')
    .symlink('/srv/link', '/opt');
  expect(
    await pathsOf(root, 'match = "/srv/**"; except = "/srv/README"; type = ["file", "symlink"]; max-mode = "0600"'),
  ).toEqual(['/srv/.a', '/srv/b/.c/d']);
});

test('a path that is named in full is judged by its target inside the root', async () => {
  const root = host().file('/opt/key').symlink('/srv/key', '../../../opt/key');
  expect(await pathsOf(root, 'match = "/srv/key"; max-mode = "0600"')).toEqual(['/opt/key']);
});

test('a path that two patterns match is one finding', async () => {
  expect(await pathsOf(host().file('/srv/a'), 'match = ["/srv/a", "/srv/*", "/**/a"]; max-mode = "0600"')).toEqual([
    '/srv/a',
  ]);
});

test('presence, age and system', async () => {
  const root = host().file('/srv/a');
  expect(await pathsOf(root, 'match = "/srv/none"; max-mode = "0600"')).toEqual([]);
  expect(await pathsOf(root, 'match = ["/srv/a", "/srv/none", "/srv/*.key"]; presence = "required"')).toEqual([
    '/srv/*.key',
    '/srv/none',
  ]);
  expect(await pathsOf(root, 'match = "/**/a"; presence = "forbidden"')).toEqual(['/srv/a']);
  expect(await pathsOf(root, 'match = "/srv/a"; max-age = "2d"', { asOf: daysFromNow(1) })).toEqual([]);
  expect(await pathsOf(root, 'match = "/srv/a"; max-age = "2d"', { asOf: daysFromNow(3) })).toEqual(['/srv/a']);
  const statusOn = async (os) =>
    (await scanWith(root, `match = "/srv/a"; presence = "required"; os = ${os}`)).rules[0].status;
  expect([await statusOn('["rhel", "debian:1"]'), await statusOn('"debian:12"')]).toEqual(['not-applicable', 'pass']);
});

test('owners resolve inside the root, and an ACL counts', async (context) => {
  needs(context, 'root', 'setfacl');
  const own = { uid: 900, gid: 900, mode: 0o640 };
  const root = host()
    .file('/srv/good', '', own)
    .file('/srv/acl', '', own)
    .file('/srv/other', '', { ...own, uid: 1 });
  root.shell('setfacl -m u:55:r srv/acl');
  expect(await pathsOf(root, 'match = "/srv/*"; max-mode = "0640"; owner = "pay"; group = [0, "pay"]')).toEqual([
    '/srv/acl',
    '/srv/other',
  ]);
});

test('its fix script mends the modes, but names the tmpfiles.d line that would undo one', async () => {
  const root = host().file('/srv/a').file('/srv/b').file('/etc/tmpfiles.d/b.conf', '\nz /srv/b 0644\n');
  const { findings } = await scanWith(root, 'match = "/srv/*"; max-mode = "0640"');
  expect(findings[1]).toMatchObject({
    source: { file: '/etc/tmpfiles.d/b.conf', line: 2 },
    fix: { advice: expect.stringContaining('z /srv/b 0640') },
  });
  expect(runThreeWays(root, scriptOf(root, findings)).changed).toEqual(['/srv/a']);
  expect(accessOf(root, '/srv/a')).toMatch(/^640 /);
});

test('a trial adds no finding, rule or exclusion', async () => {
  const root = host().file('/srv/a').file('/opt/b', '', { mode: 0o666 });
  const policies = [await given(`exclude = ["/opt"]\n${rule('match = "/srv/a"; max-mode = "0600"')}`, 'trial')];
  const [plain, tried] = [await scanRoot(root), await scanRoot(root, { policies })];
  expect([tried.findings, tried.rules, tried.skipped]).toEqual([plain.findings, plain.rules, plain.skipped]);
  expect(tried.trials).toMatchObject([{ policy: 'pay', findings: [{ rule: 'pay.r', path: '/srv/a' }] }]);
});

test('a system with no pack never passes', async () => {
  const report = await scanRoot(host('ID=rocky\nID_LIKE=rhel\nVERSION_ID=9.4\n'), { benchmarks: ['cis-l1'] });
  expect(report).toMatchObject({ complete: false, controls: [], gaps: [{ reason: 'no-benchmark' }] });
});

test('a control whose places are excluded, or whose rule is off, is left to a person', async () => {
  const options = {
    benchmarks: ['cis-l1'],
    exclude: ['/etc/shadow'],
    ruleSettings: { 'cis.shells': { enabled: false } },
  };
  const { controls } = await scanRoot(host().file('/etc/shadow'), options);
  const statusOf = (id) => controls.find((control) => control.id === id)?.status;
  expect(['7.1.5', '7.1.9', '7.1.13', '1.1.2.1.1', '6.2.4.1'].map(statusOf)).toEqual([
    'manual',
    'manual',
    'manual',
    'not-applicable',
    undefined,
  ]);
});

test('advice changes no file that has another name', async () => {
  const root = host().file('/srv/b');
  root.shell('ln etc/passwd srv/a');
  const [{ fix }] = (await scanWith(root, 'match = "/srv/a"; owner = "pay"; max-mode = "0640"')).findings;
  expect(fix.advice).toContain('2 names');
  expect(JSON.stringify(fix)).not.toMatch(/chown|chmod/);
});

test.each(['owner', 'group'])('no step shuts out the %s that a path has yet to be given to', async (key) => {
  const root = host().file('/srv/a');
  const { findings } = await scanWith(root, `match = "/srv/**"; type = "file"; ${key} = "pay"; max-mode = "0640"`);
  expect(findings[0].fix.advice).toMatch(/realpath.* && chown -h :?900 .* && chmod 00640/);
  expect(runThreeWays(root, scriptOf(root, findings)).changed).toEqual([]);
});

test('a tmpfiles.d line about a tree is not given the mode of one file', async () => {
  const root = host().file('/srv/d/100%*').file('/etc/tmpfiles.d/b.conf', 'Z /srv/d 0777\n');
  const { findings } = await scanWith(root, 'match = "/srv/d/*"; max-mode = "0640"');
  expect(findings[0].fix.advice).toMatch(/narrow line 1, .* add the line `z "\/srv\/d\/100%%\\+\*" 0640 - -`/);
});

test('names the tmpfiles.d line that would bring an ACL back', async (context) => {
  needs(context, 'setfacl');
  const root = host().file('/srv/a', '', { mode: 0o640 }).file('/etc/tmpfiles.d/b.conf', 'A+ /srv - - - - u:55:r\n');
  root.shell('setfacl -m u:55:r srv/a');
  const { findings } = await scanWith(root, 'match = "/srv/a"; max-mode = "0640"');
  expect(findings).toMatchObject([{ source: { file: '/etc/tmpfiles.d/b.conf', line: 1 } }]);
});

test('a pass says what it does not cover', async () => {
  const root = host().file('/srv/a/b').file('/opt/c');
  const remarkOf = async (match, exclude = []) =>
    (await scanWith(root, `match = "${match}"; max-mode = "0755"`, { exclude })).rules[0].remark;
  expect(await remarkOf('/srv/**', ['/opt'])).toBeUndefined();
  expect(await remarkOf('/srv/**', ['/srv/a'])).toBe('Excluded, and so not judged: /srv/a.');
  expect(await remarkOf('/srv/typo/**')).toBe('Nothing exists at /srv/typo.');
});
