// Every control's verdict against OpenSCAP's. BENCHMARK_ROUNDS and BENCHMARK_SEED make a longer run.
import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { describe, expect, test } from 'vitest';
import { Random } from '../packages/tmpfiles/testing/differential/random.ts';
import { applyChange, compliantRoot, damage } from './support/benchmark-root.ts';
import { BENCHMARKS, openScap } from './support/openscap.ts';
import { AGENT, REPOSITORY, run, runAgent } from './support/processes.ts';

const { BENCHMARK_ROUNDS = 3, BENCHMARK_SEED = 1 } = process.env;
const SEEDS = Array.from({ length: Number(BENCHMARK_ROUNDS) }, (_, round) => Number(BENCHMARK_SEED) + round);

/** As docs/benchmarks.md lists them: the benchmark, the control, a change, and Hierwatch's verdict, which is not OpenSCAP's. */
const DIFFERENCES = [
  ['debian', '6.1.4.1', { path: '/var/log/wtmp', mode: 0o664 }, 'pass'],
  ['debian', '6.2.4.4', { path: '/var/log/audit', mode: 0o500 }, 'pass'],
  ['ubuntu', '6.1.4.1', { path: '/var/log/gdm3/x.log', mode: 0o660 }, 'pass'],
  ['rhel', '2.4.2.1', { path: '/etc/at.allow', uid: 1 }, 'fail'],
  ['rhel', '7.1.10', { path: '/etc/security/opasswd', mode: 0o400 }, 'pass'],
  ['rhel', '7.2.8', { path: '/home/al', uid: 1 }, 'fail'],
  ['stig', 'RHEL-09-232030', { path: '/var/log/messages', mode: 0o640 }, 'pass'],
];

/** Whether a random change is of one of those kinds. */
function differsOnPurpose(kind: string, { path, mode, uid }) {
  const isWithin = (mask: number) => mode !== undefined && !(mode & ~mask);
  if (path === '/var/log/audit' || (kind === 'rhel' && path.endsWith('/opasswd'))) return isWithin(0o700);
  if (kind === 'debian') return /tmp|lastlog/.test(path) ? isWithin(0o664) : /cloud/.test(path) && isWithin(0o644);
  if (kind === 'ubuntu') return /gdm|sssd/.test(path) && isWithin(0o660);
  if (kind === 'rhel') return uid !== undefined && ['/etc/at.allow', '/home/al'].includes(path);
  return path === '/var/log/messages' && isWithin(0o640);
}

const verdictsIn = ({ controls }) => Object.fromEntries(controls.map(({ id, status }) => [id, status]));
const judgedOnly = (verdicts) =>
  Object.fromEntries(
    Object.entries(verdicts).filter(([, status]) => status !== 'manual' && status !== 'not-applicable'),
  );

async function scan(kind: string, root) {
  const { stdout } = await runAgent([
    'scan',
    '--root',
    root.path,
    '--format',
    'json',
    '--benchmark',
    BENCHMARKS[kind].name,
  ]);
  return verdictsIn(JSON.parse(stdout));
}

const MOUNT_POINTS = '/tmp /dev/shm /home /var /var/tmp /var/log /var/log/audit /boot /boot/efi'.split(' ');

/** Gives a root mounts of its own, and scans it from inside. It ends with an fstab and a mount table that say the same. */
async function scanWithMounts(context, kind: string, random) {
  const mount = privateMounts(context);
  const root = scratchRoot();
  mount(root, '', '-t', 'tmpfs', '-o', 'mode=755', 'tmpfs');
  compliantRoot(kind, root);
  const lines = MOUNT_POINTS.filter((path) => path === '/dev/shm' || random.chance(0.7)).map((path) => {
    const options = ['rw', ...['nodev', 'nosuid', 'noexec'].filter(() => random.chance(0.6))].join();
    mount(root.directory(path), path, '-t', 'tmpfs', '-o', options, 'tmpfs');
    return `tmpfs ${path} tmpfs ${options} 0 0\n`;
  });
  root.file('/etc/fstab', lines.join('')).file('/proc/mounts', `/dev/sda1 / ext4 rw 0 0\n${lines.join('')}`);
  const lent = ['/usr', '/dev/null', process.execPath.replace(/\/bin\/node$/, ''), REPOSITORY];
  const script = `root=$1 node=$2 agent=$3 benchmark=$4; shift 4
    for path; do [ -d "$path" ] && mkdir -p "$root$path" || touch "$root$path"; mount --bind -o ro "$path" "$root$path"; done
    mount -t proc proc "$root/proc"
    exec chroot "$root" "$node" "$agent" scan --format json --benchmark "$benchmark" --config /etc/agent.toml`;
  root.file('/etc/agent.toml', `exclude = ${JSON.stringify(lent)}\n`);
  const args = [root.path, process.execPath, AGENT, BENCHMARKS[kind].name, ...lent];
  const { stdout, stderr } = await run('unshare', ['--mount', 'bash', '-ec', script, 'bash', ...args]);
  expect(stderr).toBe('');
  return { root, verdicts: verdictsIn(JSON.parse(stdout)) };
}

describe.for(Object.keys(BENCHMARKS))('%s', (kind) => {
  test('has every control, and a hardened root passes them', async (context) => {
    const oracle = openScap(context, kind);
    const root = compliantRoot(kind);
    const verdicts = await scan(kind, root);
    expect(Object.keys(verdicts)).toHaveLength({ debian: 67, ubuntu: 67, rhel: 68, stig: 103 }[kind]);
    expect(new Set(Object.values(judgedOnly(verdicts)))).toEqual(new Set(['pass']));
    expect(await oracle(root, Object.keys(judgedOnly(verdicts)))).toEqual(judgedOnly(verdicts));
  });

  test.for(SEEDS)('agrees on damaged root %i', async (seed, context) => {
    const oracle = openScap(context, kind);
    const root = compliantRoot(kind);
    const changes = damage(root, kind, new Random(seed), (change) => differsOnPurpose(kind, change));
    const verdicts = judgedOnly(await scan(kind, root));
    expect(verdicts, JSON.stringify(changes)).toEqual(await oracle(root, Object.keys(verdicts)));
  });

  test.for(SEEDS.slice(0, Math.ceil(SEEDS.length / 3)))('agrees on mounts %i', async (seed, context) => {
    const oracle = openScap(context, kind);
    const { root, verdicts } = await scanWithMounts(context, kind, new Random(seed));
    // NFS, removable media and disks cannot be had here. OpenSCAP passes the options of a mount that is not there.
    const ids = Object.keys(verdicts).filter((id) => /^1\.1\.2\.|-231(?!0[6-8]|090|200)/.test(id));
    const ours = ids.map((id) => [id, verdicts[id] === 'not-applicable' ? 'pass' : verdicts[id]]);
    expect(ids.length).toBeGreaterThan(25);
    expect(Object.fromEntries(ours)).toEqual(await oracle(root, ids));
  });

  test('differs where the docs say so', async (context) => {
    const oracle = openScap(context, kind);
    const root = compliantRoot(kind);
    const own = DIFFERENCES.filter(([of]) => of === kind);
    for (const [, , change] of own) applyChange(root, change);
    const [ours, theirs] = [
      await scan(kind, root),
      await oracle(
        root,
        own.map(([, control]) => control),
      ),
    ];
    for (const [, control, , verdict] of own)
      expect([ours[control], theirs[control]], control).toEqual([verdict, verdict === 'pass' ? 'fail' : 'pass']);
  });
});
