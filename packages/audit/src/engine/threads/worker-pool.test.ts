import fs from 'node:fs';
import { needs, privateMounts, scratchRoot, withoutPrivileges } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { daysFromNow, scanRoot } from '../../../testing/index.ts';
import { threadScripts } from '../../../testing/thread-script.ts';
import { worldWritableFile } from '../../rules/world-writable-file.ts';

const scripts = threadScripts();
const entryPoint = scripts.entryPoint();
afterAll(scripts.remove);

const asOf = daysFromNow(90);
const openDescriptors = () => fs.readdirSync('/proc/self/fd').length;

const floodSizes = ({ findings }, id) => findings.filter(({ rule }) => rule === id).map(({ details }) => details.count);

async function scanWith(count: number, root, options = {}) {
  scripts.takeCount();
  const threads = { count, entryPoint, eager: true };
  const { id, startedAt, finishedAt, ...report } = await scanRoot(root, { asOf, threads, ...options });
  return report;
}

/** Returns the report, and how many entries the workers scanned. */
async function expectSameReport(count: number, root, options = {}) {
  const [alone, shared] = [await scanWith(1, root, options), await scanWith(count, root, options)];
  expect(JSON.stringify(shared, null, 1)).toBe(JSON.stringify(alone, null, 1));
  return { report: shared, byWorkers: scripts.takeCount() };
}

// A scan without privileges may move atimes, which the next one must not judge by.
const TMPFILES = 'd /srv/cache - - - mM:1d\nd /var/tmp - - - mM:1d\nd /opt/skip/absent\n';

function debianRoot(root = scratchRoot()) {
  return root
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nal:x:1000:1000::/home/al:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\nal:x:1000:\n')
    .file('/etc/tmpfiles.d/app.conf', TMPFILES)
    .file('/var/lib/dpkg/status', 'Package: app\nStatus: install ok installed\n')
    .file('/var/lib/dpkg/info/app.list', '/usr/share/a/7.log\n');
}

/** For thousands of directories, which a disk is slow to remove. */
function rootInMemory(context) {
  const root = scratchRoot();
  privateMounts(context)(root, '', '-t', 'tmpfs', '-o', 'strictatime,mode=755', 'none');
  return root;
}

const TOPS = ['/etc', '/usr/lib', '/usr/share', '/home/al', '/srv/cache', '/srv/www', '/opt', '/var/tmp'];
const node = fc.record({
  type: fc.constantFrom('directory', 'directory', 'file', 'file', 'symlink', 'hard link', 'chain', 'crowd'),
  parent: fc.nat(),
  name: fc.constantFrom('plain', 'a.log', 'lib.so', 'skip', '\xff\n'),
  mode: fc.constantFrom(0o755, 0o755, 0o755, 0o777, 0o1777, 0o4755, 0o666, 0o750, 0o744, 0o711),
  uid: fc.constantFrom(0, 0, 1000, 40_001),
});

function plant(nodes) {
  const root = debianRoot();
  const directories = [...TOPS];
  for (const top of TOPS) root.directory(top);
  let lastFile = '/etc/group';
  let crowds = 0;
  for (const [number, { type, parent, name, mode, uid }] of nodes.entries()) {
    const place = `${directories[parent % directories.length]}/${number}${name}`;
    const path = type === 'chain' ? place + '/down'.repeat(14) : place;
    if (type === 'symlink') root.symlink(path, '/home').set(path, { uid });
    else if (type === 'hard link') fs.linkSync(root.at(lastFile), root.at(path));
    else if (type === 'file') root.file(path, '\x7fELF', { mode, uid });
    else root.directory(path, { mode, uid });
    if (type === 'file') lastFile = path;
    else if (type !== 'symlink' && type !== 'hard link') directories.push(path);
    if (type !== 'crowd' || ++crowds > 3) continue;
    for (let link = 0; link < 600; link++) fs.linkSync(root.at(lastFile), root.at(`${path}/${link}-${'n'.repeat(90)}`));
  }
  return root;
}

test('any number of threads gives the same report', async (context) => {
  needs(context, 'root');
  const nodes = fc.array(node, { minLength: 60, maxLength: 120 });
  await fc.assert(
    fc.asyncProperty(nodes, fc.integer({ min: 2, max: 4 }), fc.boolean(), async (planted, count, privileged) => {
      const root = plant(planted);
      const compare = () => expectSameReport(count, root, { exclude: ['/opt/**/*skip', '/usr/*/*skip'] });
      const { byWorkers } = await (privileged ? compare() : withoutPrivileges(compare));
      expect(byWorkers).toBeGreaterThan(0);
    }),
    { seed: 8, numRuns: 8, unbiased: true, endOnFailure: true },
  );
});

test('floods, and capped gaps and skipped places are the same, also where one is met twice', async (context) => {
  const root = debianRoot(rootInMemory(context));
  root.shell(`mkdir -p opt/skip home/{a,b,c}/{0..749}.skip; mkdir -m 0 home/{a,b,c}/closed{0..749}
    umask 0; touch home/{a,b,c}/open{0..749}`);
  const options = { exclude: ['/**/*skip'] };
  const { report, byWorkers } = await withoutPrivileges(() => expectSameReport(3, root, options));
  expect(floodSizes(report, 'world-writable-file')).toEqual([750, 750, 750]);
  expect(report.gaps.filter(({ reason }) => reason === 'too-many')).toHaveLength(2);
  expect(byWorkers).toBeGreaterThan(0);
});

test('one large directory is shared, and no descriptor is left open', async () => {
  const root = scratchRoot();
  root.shell('mkdir -p srv/queue; cd srv/queue; touch {1..6000}; mkdir -m 777 d{1..50}');
  await scanWith(2, root);
  const before = openDescriptors();
  const { report, byWorkers } = await expectSameReport(2, root);
  expect(report.entriesScanned).toBe(6053);
  expect(byWorkers).toBeGreaterThan(500);
  expect(openDescriptors()).toBe(before);
});

test('the limit on depth counts from the root, whichever thread meets it', async (context) => {
  const root = rootInMemory(context);
  root.shell(`mkdir -p {a,b}/$(printf 'd/%.0s' {1..4100})`);
  const { report, byWorkers } = await expectSameReport(2, root);
  expect(report.gaps.map(({ path, reason }) => [path.length / 2, reason])).toEqual(Array(2).fill([4096, 'too-deep']));
  expect(byWorkers).toBe(4095);
});

test('checks that need the package database are all finished by the main thread', async () => {
  const root = debianRoot();
  root.shell('mkdir -p usr/share/{a,b,c,d}; touch usr/share/{a,b,c,d}/{1..900}.log');
  const { report, byWorkers } = await expectSameReport(4, root);
  expect(floodSizes(report, 'misplaced-runtime-file')).toEqual([899, 900, 900, 900]);
  expect(byWorkers).toBeGreaterThan(900);
});

test('workers treat mounts alike, move no timestamp and follow no symlink', async (context) => {
  const mount = privateMounts(context);
  const outside = scratchRoot().file('/beyond-the-link', '', { mode: 0o666 });
  const root = rootInMemory(context);
  for (const top of ['/etc', '/usr/bin', '/usr/lib', '/srv']) {
    root.file(`${top}/data/open`, '\x7fELF', { mode: 0o777 }).symlink(`${top}/out.so`, outside.path);
    for (const name of ['data/inner', 'again', 'proc']) root.directory(`${top}/${name}`);
    mount(root, `${top}/again`, '--bind', `${root.path}${top}/data`);
    mount(root, `${top}/again/inner`, '-t', 'tmpfs', 'none');
    mount(root, `${top}/proc`, '-t', 'proc', 'none');
  }
  const names = root.shell('find . -name proc -prune -o -print').trim().replaceAll('\n', ' ');
  root.shell(`touch -h -d 2020-01-01 ${names}`);
  const times = () => root.shell(`stat -c '%n %.9X %.9Y %.9Z' ${names}`);
  const before = times();
  const { report, byWorkers } = await expectSameReport(4, root);
  expect(times()).toBe(before);
  expect(report.skipped).toHaveLength(8);
  expect(JSON.stringify(report)).not.toContain('beyond-the-link');
  expect(byWorkers).toBeGreaterThan(0);
});

test.each([
  ['throws at its work', 'Atomics.sub = () => { throw new Error("Broken") }', /failed: Broken\. Try --threads 1/],
  ['exits at its work', 'Atomics.sub = () => process.exit(0)', /status 0 and no result/],
  ['loses its result', 'parentPort.postMessage = () => {}', /status 0 and no result/],
  ['cannot load', 'await import("./absent.mjs")', /Cannot find module/],
])('a worker that %s fails the scan', async (_how, prelude, message) => {
  const threads = { count: 3, entryPoint: scripts.entryPoint(prelude), eager: true };
  await expect(scanRoot(debianRoot().directory('/a').directory('/b'), { threads })).rejects.toThrow(message);
});

test('no worker is started for a small tree, or for a rule that it could not load', async () => {
  const root = debianRoot().file('/srv/open', '', { mode: 0o666 });
  const threads = { count: 2, entryPoint: '/absent.js' };
  expect((await scanRoot(root, { threads })).complete).toBe(true);
  const report = await scanRoot(root, { threads: { ...threads, eager: true }, rules: [{ ...worldWritableFile }] });
  expect(report.findings).toHaveLength(1);
});
