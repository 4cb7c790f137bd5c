// The built agent against find and OpenSCAP, path by path, on one seeded tree.
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isAtOrBelow, isFlood } from '@hierwatch/contracts';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outputOf, run, runAgent } from './support/processes.ts';

// Of the installed content, only Ubuntu's has a check for unowned files.
const CONTENT = '/usr/share/xml/scap/ssg/content/ssg-ubuntu2204-oval.xml';
const IDS = [0, 0, 1000, 1000, 40_001, 40_002];
const SUBORDINATE = '/srv/container';

function plantedTree() {
  const root = scratchRoot()
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nal:x:1000:1000::/home/al:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\nal:x:1000:\n')
    .file('/etc/subuid', 'al:100000:65536\n')
    .file(SUBORDINATE, '', { uid: 100_033 });
  const node = fc.record({
    type: fc.constantFrom('directory', 'directory', 'file', 'file', 'file', 'symlink'),
    parent: fc.nat(),
    mode: fc.constantFrom(0o755, 0o700, 0o775, 0o777, 0o1777, 0o2777, 0o666, 0o602),
    uid: fc.constantFrom(...IDS),
    gid: fc.constantFrom(...IDS),
  });
  const directories = ['/srv'];
  const nodes = fc.sample(node, { seed: 7, numRuns: 450, unbiased: true });
  for (const [number, { type, parent, mode, ...owner }] of nodes.entries()) {
    const path = `${directories[parent % directories.length]}/${number % 5 ? 'n' : '.a b'}${number}`;
    if (type === 'symlink') root.symlink(path, 'nowhere').set(path, owner);
    else if (type === 'file') root.file(path, '', { mode, ...owner });
    else root.directory(path, { mode, ...owner });
    if (type === 'directory') directories.push(path);
  }
  return root;
}

async function agentOn(root) {
  const { stdout } = await runAgent(['scan', '--root', root.path, '--format', 'json']);
  const { findings, complete } = JSON.parse(stdout);
  expect(complete).toBe(true);
  return (rule: string, message = /./) =>
    findings.filter((finding) => finding.rule === rule && message.test(finding.message));
}

const pathsOf = (findings) => findings.map(({ path }) => path).sort();

/** Each of the peer's paths is a finding or lies in a flood, and the floods count exactly the rest. */
function expectSame(findings, paths: string[]) {
  const floods = findings.filter(isFlood);
  const singles = pathsOf(findings.filter((finding) => !isFlood(finding)));
  const rest = paths.filter((path) => !singles.includes(path));
  expect(paths).toEqual(expect.arrayContaining(singles));
  expect(rest.filter((path) => !floods.some((flood) => isAtOrBelow(path, flood.path)))).toEqual([]);
  expect(floods.reduce((sum, { details }) => sum + details.count, 0)).toBe(rest.length);
}

function find(root, expression: string) {
  const paths = root.shell(`find . -mindepth 1 ${expression} -printf '/%P\\0'`).split('\0').slice(0, -1);
  expect(paths.length).toBeGreaterThan(10);
  return paths.sort();
}

async function openScap(root, definition: string) {
  const results = `${scratchRoot().path}/results.xml`;
  const args = ['oval', 'eval', '--skip-valid', '--id', `oval:ssg-${definition}:def:1`, '--results', results, CONTENT];
  await outputOf(run('oscap', args, { env: { OSCAP_PROBE_ROOT: root.path } }));
  const items = readFileSync(results, 'utf8').match(/<unix-sys:file_item .*?<\/unix-sys:file_item>/gs) ?? [];
  expect(items.length).toBeGreaterThan(10);
  // A directory has only a path, and a file a filepath before it.
  return items.map((item) => /<unix-sys:(?:file)?path>([^<]+)</.exec(item)[1]).sort();
}

/** The paths that each id has, by id. find's own -nouser would ask this machine's accounts, not the tree's. */
const strays = (root, option: string) => [40_001, 40_002].map((id) => find(root, `${option} ${id}`));

/** The agent names the top of each subtree, where its peers name every entry. */
const tops = (groups: string[][]) =>
  groups.flatMap((paths) => paths.filter((path) => !paths.includes(dirname(path)))).sort();

test('agrees with find', async (context) => {
  needs(context, 'root');
  const root = plantedTree();
  const agent = await agentOn(root);
  expectSame(agent('world-writable-file'), find(root, '-type f -perm -0002'));
  expectSame(agent('world-writable-dir'), find(root, '-type d -perm -0002 ! -perm -1000'));
  expectSame(agent('sticky-dir-outside-tmp'), find(root, '-type d -perm -1002'));
  expect(pathsOf(agent('unowned-file', /uid \d/))).toEqual(tops(strays(root, '-uid')));
  expect(pathsOf(agent('unowned-file', /gid \d/))).toEqual(tops(strays(root, '-gid')));
});

test('agrees with OpenSCAP', async (context) => {
  needs(context, 'root', 'oscap');
  const root = plantedTree();
  const agent = await agentOn(root);
  expectSame(agent('world-writable-file'), await openScap(root, 'file_permissions_unauthorized_world_writable'));
  expectSame(agent('world-writable-dir'), await openScap(root, 'dir_perms_world_writable_sticky_bits'));

  // OpenSCAP's check looks at no directory and no group, and knows nothing of subordinate ids.
  const directories = find(root, '-type d');
  const reported = pathsOf(agent('unowned-file', /uid \d/));
  const covered = strays(root, '-uid').flatMap((paths) => {
    const isCovered = (path) => paths.includes(path) && (reported.includes(path) || isCovered(dirname(path)));
    return paths.filter(isCovered);
  });
  const expected = [...new Set([...reported, ...covered, SUBORDINATE])].filter((path) => !directories.includes(path));
  expect(await openScap(root, 'no_files_unowned_by_user')).toEqual(expected.sort());
});
