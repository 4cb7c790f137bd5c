import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../../../testing/index.ts';
import { worldWritableDir } from '../../rules/world-writable-dir.ts';
import { worldWritableFile } from '../../rules/world-writable-file.ts';

const rules = [worldWritableDir, worldWritableFile];

async function scanAfter(script, options = {}, root = scratchRoot()) {
  root.shell(`umask 022; ${script}`);
  const report = await scanRoot(root, { rules, ...options });
  const lines = report.findings.map(({ rule, severity, path, details }) =>
    [rule.slice('world-writable-'.length), severity, path, details?.count].join(' ').trim(),
  );
  return { ...report, lines };
}

test('a careless chmod -R is one finding a rule on its top, and hides no other place', async () => {
  const report = await scanAfter(`mkdir -p var/lib srv/www/app/only/{1..40}; touch srv/www/app/only/{1..40}/{1..40}
    chmod -R 777 srv/www/app; mkdir -m777 var/lib/zz srv/www/blog`);
  expect(report.lines).toEqual([
    'dir high /srv/www/app 42',
    'dir high /srv/www/blog',
    'dir high /var/lib/zz',
    'file medium /srv/www/app 1600',
  ]);
  expect(report.rules).toMatchObject([{ count: 3 }, { count: 1, worstSeverity: 'medium' }]);
  expect(report.findings.at(-1)).toMatchObject({
    discriminator: 'flood:medium',
    message: expect.stringMatching(/^1,600 entries at or below this path .* \/srv\/www\/app\/only\/1\/1: Any user/),
    node: { type: 'directory', mode: '0777' },
    fix: { remedy: { action: 'restrict', mode: 'o-w', tree: { types: ['file'] } } },
  });
  expect(report.findings.at(-1).details.examples).toHaveLength(10);
});

test.each([
  [99, 99],
  [100, 1],
])('%i files in a sound directory are %i findings', async (files, findings) => {
  const { lines } = await scanAfter(`mkdir -p srv/a; umask 0; touch srv/a/{1..${files}}`);
  expect(lines).toHaveLength(findings);
});

test('the flood is on the directory that it is spread over, and a stray neighbour stays apart', async () => {
  const { lines } = await scanAfter(`mkdir -p data/site/up/{a,b,c} data/site/conf; umask 0
    touch data/site/up/{a,b,c}/{1..50} data/site/conf/key`);
  expect(lines).toEqual(['file medium /data/site/conf/key', 'file medium /data/site/up 150']);
});

test('floods of unrelated services stay apart', async () => {
  const { lines } = await scanAfter('mkdir -p var/lib/{a,b}; umask 0; touch var/lib/{a,b}/{1..100}');
  expect(lines).toEqual(['file medium /var/lib/a 100', 'file medium /var/lib/b 100']);
});

test('scattered findings crowd out no other place', async () => {
  const report = await scanAfter(`mkdir -p home/u{1..60} opt/{1..300} var/lib; umask 0
    touch home/u{1..60}/{1..30} opt/{1..300}/a var/lib/zz`);
  expect(report.lines).toHaveLength(62);
  expect(report.lines).toContain('file medium /home/u7 30');
  expect(report.lines.slice(-2)).toEqual(['file medium /opt 300', 'file medium /var/lib/zz']);
  expect(report.rules[1].unlistedFrom).toBeUndefined();
});

test('a flood hides no graver finding inside it', async () => {
  const { lines } = await scanAfter(`mkdir -p srv/a; mkdir -m700 srv/a/{1..150}; umask 0
    touch srv/a/{1..150}/f srv/a/reachable`);
  expect(lines).toEqual(['file low /srv/a 150', 'file medium /srv/a/reachable']);
});

test('what cannot be rolled up is capped for each severity, with the true count', async () => {
  const report = await scanAfter('mkdir usr; umask 0; touch f{0000..1199} usr/late');
  expect(report.rules[1]).toMatchObject({ count: 1201, worstSeverity: 'high', unlistedFrom: '/f1000' });
  expect(report.lines.slice(-2)).toEqual(['file medium /f0999', 'file high /usr/late']);
});

test('the fix leaves out what is excluded, and what the usual chmod does not suit', async () => {
  const root = scratchRoot().file('/etc/tmpfiles.d/a.conf', 'd /srv/a/drop 0777\n');
  const script = 'mkdir -p srv/a/{skip,drop,{1..30}}; chmod -R 777 srv/a';
  const { findings, lines } = await scanAfter(script, { exclude: ['/srv/a/skip'] }, root);
  expect(lines).toEqual(['dir high /srv/a 31', 'dir high /srv/a/drop']);
  expect(findings[0].fix.remedy.tree.except).toEqual(['/srv/a/drop', '/srv/a/skip']);
});

test('no fix takes write access from /tmp', async () => {
  const { findings } = await scanAfter('mkdir -p tmp/{1..120}; chmod -R 777 tmp');
  expect(findings.map(({ path, fix }) => [path, fix.remedy?.mode])).toEqual([
    ['/tmp', '+t'],
    ['/tmp', undefined],
  ]);
});

test('each mount has its own flood', async (context) => {
  const root = scratchRoot().directory('/srv/a/disk');
  privateMounts(context)(root, '/srv/a/disk', '-t', 'tmpfs', 'none');
  const { lines } = await scanAfter('touch srv/a/{,disk/}{1..30}; chmod -R 777 srv/a', {}, root);
  expect(lines.slice(2)).toEqual(['file medium /srv/a 30', 'file medium /srv/a/disk 30']);
});
