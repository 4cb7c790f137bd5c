import fs from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { runSystemdTmpfiles } from '../../../tmpfiles/testing/systemd.ts';
import { daysFromNow, findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesHazard } from './tmpfiles-hazard.ts';
import { tmpfilesLegacy } from './tmpfiles-legacy.ts';

const FILE = '/etc/tmpfiles.d/zz.conf';
const BOOT = ['--create', '--remove', '--boot'];
const CLEAN = ['--clean'];
const rootWith = (lines) =>
  scratchRoot()
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\napp:x:1000:1000::/home/app:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\napp:x:1000:\n')
    .file('/usr/lib/tmpfiles.d/tmp.conf', 'd /tmp - - - 10d\nd /var/tmp - - - 30d')
    .file(FILE, lines);
const exists = (root, path) => fs.existsSync(root.at(path));

test.for([
  ['split-age', 'high', 'd /srv/cache - - - 10 days', '/srv/cache/a', [CLEAN], 1, false],
  ['age-as-argument', 'low', 'd /srv/cache - - - - 1h', '/srv/cache/a', [CLEAN], 1, true],
  ['emptied-at-boot', 'high', 'D /opt/shop 0755', '/opt/shop/a', [BOOT], 0, false],
  ['age-as-argument', 'low', 'd /srv/cache - - - - bmA:1h -', '/srv/cache/a', [CLEAN], 1, true],
  ['misplaced-mode', 'high', 'd /srv/shop - root root 0755', '/srv/shop/a', [CLEAN], 1, false],
  ['boot-only-age', 'low', 'e! /var/cache/shop - - - 0', '/var/cache/shop/a', [BOOT, CLEAN], 1, true],
  ['boot-only-age', 'low', 'd! /srv/spool - - - 1h', '/srv/spool/a', [CLEAN], 1, true],
  ['boot-only-shield', 'medium', 'r! /tmp/shop-*', '/tmp/shop-1', [CLEAN], 11, false],
  ['brace-shield', 'high', 'x /var/tmp/{one,t{wo,en}}', '/var/tmp/two', [CLEAN], 31, false],
] as const)('%s (%s): systemd does as is said of "%s", and the correction cures it', async (row, context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const [hazard, severity, line, file, runs, daysAhead, survives] = row;
  const root = rootWith(line);
  const survivesRun = () => {
    root.file(file);
    for (const flags of runs) runSystemdTmpfiles(root, flags, { daysAhead });
    return exists(root, file);
  };
  const findings = await findingsOf(tmpfilesHazard, root);
  expect(findings).toMatchObject([{ path: FILE, severity, details: { hazard } }]);
  expect(survivesRun()).toBe(survives);

  root.file(FILE, findings[0].details.corrected.join('\n'));
  expect(await findingsOf(tmpfilesHazard, root)).toEqual([]);
  expect(survivesRun()).toBe(!survives);
});

test('a comment is written with the value', async (context) => {
  needs(context, 'systemd-tmpfiles');
  const root = rootWith('w /srv/knob - - - - 10 # was 60').file('/srv/knob');
  expect(await findingsOf(tmpfilesHazard, root)).toMatchObject([
    { observed: 'w /srv/knob - - - - <content> # <comment>', expected: 'w /srv/knob - - - - <content>' },
  ]);
  runSystemdTmpfiles(root, ['--create']);
  expect(fs.readFileSync(root.at('/srv/knob'), 'utf8')).toBe('10 # was 60');
  expect(await findingsOf(tmpfilesHazard, root.file(FILE, 'w /srv/knob - - - - 10'))).toEqual([]);
});

test.each(['w /sys/x/y - - - - 1 2 #old', 'f /srv/n - - - - 1 # on', 'L /srv/link - - - - target # new'])(
  '"%s" ends in a comment',
  async (line) => {
    expect(await findingsOf(tmpfilesHazard, rootWith(line))).toMatchObject([
      { details: { hazard: 'trailing-comment' } },
    ]);
  },
);

test('where x would stop the removal at boot, the shield is a z line', async (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const root = rootWith('r! /tmp/shop-*').file('/tmp/shop-1');
  const [{ details }] = await findingsOf(tmpfilesHazard, root, { systemdVersion: 257 });
  expect(details.corrected).toEqual(['r! /tmp/shop-*', 'z /tmp/shop-*']);
  runSystemdTmpfiles(root.file(FILE, details.corrected.join('\n')), CLEAN, { daysAhead: 11 });
  expect(exists(root, '/tmp/shop-1')).toBe(true);
  runSystemdTmpfiles(root, BOOT);
  expect(exists(root, '/tmp/shop-1')).toBe(false);
});

test('an implicit parent blocks a line, before and after systemd has made it', async (context) => {
  needs(context, 'root', 'systemd-tmpfiles');
  const root = rootWith('d /home/app/one/two/three 0750 app app').directory('/home/app', { uid: 1000 });
  const findings = await findingsOf(tmpfilesHazard, root);
  expect(findings).toMatchObject([{ severity: 'low', details: { hazard: 'implicit-parent' } }]);
  runSystemdTmpfiles(root, BOOT);
  expect(exists(root, '/home/app/one/two/three')).toBe(false);
  expect(await findingsOf(tmpfilesHazard, root)).toEqual(findings);

  expect(await findingsOf(tmpfilesHazard, root.file(FILE, findings[0].details.corrected.join('\n')))).toEqual([]);
  runSystemdTmpfiles(root, BOOT);
  expect(exists(root, '/home/app/one/two/three')).toBe(true);
});

test("a longer age that loses to the vendor's costs data, until it is in a file of the same name", async (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const root = rootWith('d /tmp - - - 90d').file('/tmp/a');
  const findings = await findingsOf(tmpfilesHazard, root);
  expect(findings).toMatchObject([{ severity: 'medium', details: { hazard: 'lost-override' } }]);
  expect(findings[0].fix.advice).toContain('/etc/tmpfiles.d/tmp.conf');
  runSystemdTmpfiles(root, CLEAN, { daysAhead: 11 });
  expect(exists(root, '/tmp/a')).toBe(false);

  root.file(FILE, '').file('/etc/tmpfiles.d/tmp.conf', findings[0].expected).file('/tmp/a');
  expect(await findingsOf(tmpfilesHazard, root)).toEqual([]);
  runSystemdTmpfiles(root, CLEAN, { daysAhead: 11 });
  expect(exists(root, '/tmp/a')).toBe(true);
});

function readFiles(count, dayOfRead) {
  const root = rootWith('d /srv/out - - - 10d');
  for (let index = 0; index < count; index++) {
    root.file(`/srv/out/${index}`);
    fs.utimesSync(root.at(`/srv/out/${index}`), daysFromNow(dayOfRead(index)), new Date());
  }
  return root;
}

test('a pass that reads every file defeats cleanup, until the age leaves out the access time', async (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const root = readFiles(30, () => 39);
  const findings = await findingsOf(tmpfilesHazard, root, { asOf: daysFromNow(40) });
  expect(findings).toMatchObject([{ path: '/srv/out', severity: 'low', expected: 'd /srv/out - - - bcmBM:10d' }]);
  expect(await findingsOf(tmpfilesHazard, root, { asOf: daysFromNow(41) })).toEqual(findings);
  runSystemdTmpfiles(root, CLEAN, { daysAhead: 40 });
  expect(fs.readdirSync(root.at('/srv/out'))).toHaveLength(30);

  expect(await findingsOf(tmpfilesHazard, root.file(FILE, findings[0].expected), { asOf: daysFromNow(40) })).toEqual(
    [],
  );
  runSystemdTmpfiles(root, CLEAN, { daysAhead: 40 });
  expect(fs.readdirSync(root.at('/srv/out'))).toEqual([]);
});

test('a few files, or files read at scattered times, are simply in use', async () => {
  for (const root of [readFiles(5, () => 39), readFiles(40, (index) => 32 + index / 5)]) {
    expect(await findingsOf(tmpfilesHazard, root, { asOf: daysFromNow(40) })).toEqual([]);
  }
});

const VENDOR = '/usr/lib/tmpfiles.d/shop.conf';

test.for([
  ['emptied-at-boot', 'high', 'D /opt/App 0755 root root -', '/opt/App/data/a', BOOT, 0],
  ['emptied-at-boot', 'high', 'D! /var/lib/app', '/var/lib/app/a', BOOT, 0],
  ['removed-at-boot', 'high', 'R /opt/App/data', '/opt/App/data/a', BOOT, 0],
  ['removed-at-boot', 'high', 'R! /srv/app/*', '/srv/app/a', BOOT, 0],
  ['zero-age', 'high', 'd /opt/App 0755 root root 0', '/opt/App/a', CLEAN, 1],
  ['boot-only-shield', 'medium', 'r! /tmp/xauth_*', '/tmp/xauth_abc', CLEAN, 11],
  ['boot-only-shield', 'medium', 'D! /tmp/snap-private-tmp 0700', '/tmp/snap-private-tmp/snap.a/tmp/a', CLEAN, 11],
] as const)('%s (%s): the vendor line "%s" counts once %s is there to be lost', async (row, context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const [hazard, severity, line, file, flags, daysAhead] = row;
  const root = rootWith('').directory('/tmp').file(VENDOR, line);
  expect(await findingsOf(tmpfilesHazard, root)).toEqual([]);
  const findings = await findingsOf(tmpfilesHazard, root.file(file));
  expect(findings).toMatchObject([{ path: VENDOR, severity, details: { hazard } }]);
  expect(findings[0].fix.advice).toContain(`a copy of ${VENDOR} at /etc/tmpfiles.d/shop.conf`);
  runSystemdTmpfiles(root, [...flags], { daysAhead });
  expect(exists(root, file)).toBe(false);

  root.file(file).file('/etc/tmpfiles.d/shop.conf', findings[0].details.corrected.join('\n'));
  expect(await findingsOf(tmpfilesHazard, root)).toEqual([]);
  runSystemdTmpfiles(root, [...flags], { daysAhead });
  expect(exists(root, file)).toBe(true);
});

test.each(['d /srv/a - - - 10 days', 'x /var/tmp/{a,b}', 'd /srv/a - - - 0750'])(
  '"%s" is high in a package too',
  async (line) => {
    expect(await findingsOf(tmpfilesHazard, rootWith('').file(VENDOR, line))).toMatchObject([{ severity: 'high' }]);
  },
);

test('what distributions remove on purpose stays quiet, with files there', async () => {
  const stock = {
    'D! /var/lib/cni/networks': '/var/lib/cni/networks/podman/10.88.0.2',
    'D! /var/lib/containers/storage/tmp 0700': '/var/lib/containers/storage/tmp/a',
    'D! /tmp/.X11-unix 1777 root root 10d': '/tmp/.X11-unix/X0',
    'r! /tmp/.X[0-9]*-lock': '/tmp/.X0-lock',
    'R! /var/tmp/systemd-private-*': '/var/tmp/systemd-private-1-a/tmp/a',
    'R /var/tmp/dnf*/locks/*': '/var/tmp/dnf-a/locks/a',
    'R! /var/lib/machines/.#*': '/var/lib/machines/.#a/b',
    'd /var/lib/systemd/ephemeral-trees 0755 root root 0': '/var/lib/systemd/ephemeral-trees/a/b',
    'R! /tmp/podman-run-*\nx /tmp/podman-run-*': '/tmp/podman-run-1000/a',
  };
  const root = rootWith('').file(VENDOR, Object.keys(stock).join('\n'));
  for (const file of Object.values(stock)) root.file(file);
  expect(await findingsOf(tmpfilesHazard, root)).toEqual([]);
});

test.each([
  ['bmA:1h -', 'bmA:1h'],
  ['- 1h', '1h'],
  ['~amAM:1w2d # old', '~amAM:1w2d'],
  ['"1d 12h"', '1d12h'],
  ['10 days - -', '10days'],
  ['.5d', '.5d'],
  ['+5min', '+5min'],
  ['500ms', '500ms'],
  ['3600', '3600'],
  ['1d5', '1d5'],
])('the age %j after the sixth field is moved to its place', async (words, age) => {
  expect(await findingsOf(tmpfilesHazard, rootWith(`d /tmp/a - - - - ${words}`))).toMatchObject([
    { expected: `d /tmp/a - - - ${age}`, details: { hazard: 'age-as-argument' } },
  ]);
});

test.for([
  ['misplaced-mode', 'Z /srv/app - - - 0640 -', '755 644'],
  ['misplaced-mode', 'Z /srv/app - - - 640', '755 644'],
  ['misplaced-mode', 'Z /srv/app - - - - 0640', '755 644'],
  ['locked-directories', 'Z /srv/app 0640', '640 640'],
  ['locked-directories', 'Z /srv/app ~0640', '640 640'],
] as const)('%s: "%s" leaves the modes %s, and ~0750 does what was meant', async ([hazard, line, modes], context) => {
  needs(context, 'root', 'systemd-tmpfiles');
  const root = rootWith(line).file('/srv/app/sub/log');
  const modesAfterBoot = () => {
    runSystemdTmpfiles(root.set('/srv/app/sub', { mode: 0o755 }), BOOT);
    return root.shell('echo $(stat -c %a srv/app/sub srv/app/sub/log)').trim();
  };
  expect(await findingsOf(tmpfilesHazard, root)).toMatchObject([{ expected: 'Z /srv/app ~0750', details: { hazard } }]);
  expect(modesAfterBoot()).toBe(modes);
  expect(await findingsOf(tmpfilesHazard, root.file(FILE, 'Z /srv/app ~0750'))).toEqual([]);
  expect(modesAfterBoot()).toBe('750 640');
});

test('a mode for files is right where the line reaches only files', async () => {
  const root = rootWith('Z /srv/app/*.log 0640\nz /srv/app/key - - - 0600').file('/srv/app/a.log').file('/srv/app/key');
  expect(await findingsOf(tmpfilesHazard, root)).toMatchObject([{ expected: 'z /srv/app/key 0600' }]);
});

test('near misses are no hazards', async () => {
  const lines = [
    'D /run/x',
    'D /tmp/x',
    'D /var/run/y',
    'D /var/lib/shop/tmp',
    'D! /var/cache/x - - - 0',
    'd /srv/a - - - "10 days"',
    'd /srv/b - - - 10d # days',
    'd /srv/c - - - 10 seconds',
    'd /srv/d - - - - # 1h',
    'r! /etc/shop.lock',
    'r! /tmp/x/lock',
    'x /tmp/{guid}',
    'r /tmp/{a,b}',
    'f /srv/script - - - - #!/bin/sh',
    'f /srv/note - - - - Call us on # 5',
    'w /srv/colour - - - - colour #ff0000',
    'w /sys/x/y - - - - a#b',
    'd /tmp - - - 1d',
    'd /srv/e - - - 3600',
    'd /srv/f - - - 600',
    'd /srv/g - - - 10d -',
    'd /srv/h 0000',
  ];
  expect(await findingsOf(tmpfilesHazard, rootWith(lines.join('\n')))).toEqual([]);
});

test('a finding keeps its identity when the line moves', async () => {
  const root = rootWith('D /opt/shop');
  const [{ discriminator }] = await findingsOf(tmpfilesHazard, root);
  expect(await findingsOf(tmpfilesHazard, root.file(FILE, 'd /a\n\nD  /opt/shop'))).toMatchObject([{ discriminator }]);
});

test("a user's own line is low, and names the user", async (context) => {
  needs(context, 'root');
  const root = rootWith('')
    .directory('/home/app', { uid: 1000 })
    .file('/home/app/.config/user-tmpfiles.d/a.conf', 'D %h/work\nD %t/x\nm %h/a 0600', { uid: 1000 })
    .file('/usr/share/user-tmpfiles.d/b.conf', 'D %h/other');
  const { findings } = await scanRoot(root, { rules: [tmpfilesHazard, tmpfilesLegacy] });
  expect(findings.map(({ expected }) => expected).sort()).toEqual(['d %h/work', 'z %h/a 0600']);
  for (const finding of findings)
    expect(finding).toMatchObject({ severity: 'low', message: expect.stringContaining('of app:') });
});

test.for([
  ['this system', '/usr/lib/tmpfiles.d'],
  ['real projects', process.env.HIERWATCH_TMPFILES_CORPUS ?? '$HIERWATCH_TMPFILES_CORPUS'],
])('the vendor files of %s raise nothing', async ([, directory], context) => {
  if (!fs.existsSync(directory)) context.skip(`needs ${directory}`);
  const root = rootWith('').file('/usr/lib/tmpfiles.d/hazards.conf', 'D /opt/shop\nF /var/run/a');
  for (const name of fs.readdirSync(directory).filter((each) => each.endsWith('.conf'))) {
    root.file(`/usr/lib/tmpfiles.d/${name}`, fs.readFileSync(`${directory}/${name}`));
  }
  expect((await scanRoot(root, { rules: [tmpfilesHazard, tmpfilesLegacy] })).findings).toEqual([]);
});
