import fs from 'node:fs';
import { Accounts, Tree } from '@hierwatch/linux';
import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { libc } from '../../../linux/src/syscalls.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { planRun } from '../../src/plan/plan-run.ts';
import { installedSystemdVersion } from '../systemd.ts';
import { buildTree, removeTree, snapshot } from './disk.ts';
import { assertConfined, type Case } from './generate-case.ts';
import { Random } from './random.ts';

/** Unlike node:child_process, it does not fork this large process. */
const system = libc.func('int system(const char *)');
const ORDERS_TRIED = 24;

function describe({ path, action, before, after }) {
  return `${action} ${JSON.stringify(path)} ${JSON.stringify(before)} -> ${JSON.stringify(after)}`;
}

function changesBetween(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((path) => {
    const [old, now] = [before.get(path), after.get(path)];
    const states = { path, before: old?.state, after: now?.state };
    if (old?.kind !== now?.kind) return { ...states, action: old && now ? 'replace' : old ? 'remove' : 'create' };
    const actions = Object.keys(old.aspects).filter((action) => old.aspects[action] !== now.aspects[action]);
    return actions.map((action) => ({ ...states, action }));
  });
}

/** The space of the inodes that no name leads to any more. */
function bytesFreed(before, after) {
  const inodes = new Map([...before.values()].map(({ stat }) => [stat.ino, stat.blocks * 512]));
  for (const { stat } of after.values()) inodes.delete(stat.ino);
  return [...inodes.values()].reduce((sum: number, size: number) => sum + size, 0);
}

function differences(plan, real, realBytes) {
  const planned = plan.changes.map(describe);
  return [
    ...planned.filter((change) => !real.includes(change)).map((change) => `only planned: ${change}`),
    ...real.filter((change) => !planned.includes(change)).map((change) => `only real: ${change}`),
    ...plan.unseen.map((problem) => `unseen: ${problem.path}`),
    ...(plan.totalChanges === real.length ? [] : [`${plan.totalChanges} changes planned, ${real.length} real`]),
    ...((realBytes ?? plan.bytesFreed) === plan.bytesFreed ? [] : [`${plan.bytesFreed} bytes, really ${realBytes}`]),
  ];
}

/** A scratch root on a private tmpfs, on which case after case is planned and then really run. */
export class Arena {
  private readonly root: string;
  private readonly systemdVersion = installedSystemdVersion();

  constructor(context) {
    const mount = privateMounts(context);
    const root = scratchRoot();
    mount(root, '', '-t', 'tmpfs', '-o', 'noatime,nodev,nosuid,mode=755,size=64m,nr_inodes=20000', 'none');
    root.file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nshop:x:1000:1000::/:/bin/sh\n');
    root.file('/etc/group', 'root:x:0:\nshop:x:1000:\n');
    for (const parent of ['/etc', '/run', '/usr/lib']) root.directory(`${parent}/tmpfiles.d`);
    if (!/^[\w./-]+$/.test(root.path)) throw new Error(`${root.path} would need quoting.`);
    this.root = root.path;
  }

  play(given: Case) {
    assertConfined(given);
    const { root } = this;
    const { nodes, files, flags, daysAhead } = given;
    for (const [file, lines] of Object.entries(files)) fs.writeFileSync(root + file, lines.join('\n'), 'latin1');
    const build = () => buildTree(root, nodes, Date.now() / 1000 + daysAhead * 86_400);
    build();
    const before = snapshot(root);
    const { plan, lineSet } = this.plan(given);
    const status = this.runSystemd(given);
    const after = snapshot(root);
    removeTree(root, after);

    const real = changesBetween(before, after).map(describe);
    const realBytes = flags.includes('create') ? undefined : bytesFreed(before, after);
    let problems = differences(plan, real, realBytes);
    const dependsOnOrder = problems.length > 0 && flags.some((flag) => flag === 'clean' || flag === 'remove');
    if (dependsOnOrder) {
      build();
      const agrees = (_, seed) => differences(this.plan(given, new Random(seed)).plan, real, realBytes).length === 0;
      if (Array.from({ length: ORDERS_TRIED }).some(agrees)) problems = [];
      removeTree(root, before);
    }
    for (const file of Object.keys(files)) fs.unlinkSync(root + file);
    if (![0, 65, 73].includes(status)) problems.push(`systemd ended with ${status}`);
    if (problems.length > 0) problems.push(fs.readFileSync(`${root}/log`, 'latin1').replaceAll(root, ''));
    return { plan, lineSet, problems, neededAnotherOrder: dependsOnOrder && problems.length === 0 };
  }

  private plan({ flags, daysAhead }: Case, random?: Random) {
    const tree = Tree.open(this.root);
    try {
      const accounts = new Accounts(tree);
      const config = readConfig(tree, accounts, { systemdVersion: this.systemdVersion });
      const lineSet = flags.includes('boot') ? config.boot : config.timer;
      const operations = Object.fromEntries(flags.map((flag) => [flag, true]));
      // faketime moves systemd's clock, and not the one that the kernel stamps files with.
      const stamp = (Date.now() + 1) * 1000;
      const options = { ...operations, accounts, asOf: stamp + 1 + daysAhead * 86_400e6 };
      const siblingOrder = random && ((siblings) => random.shuffled(siblings));
      return { plan: planRun(tree, lineSet, options, { stamp, siblingOrder }), lineSet };
    } finally {
      tree.close();
    }
  }

  private runSystemd({ flags, daysAhead }: Case) {
    const clock = `NO_FAKE_STAT=1 FAKETIME=+${daysAhead}d LD_PRELOAD='/usr/$LIB/faketime/libfaketime.so.1'`;
    const options = flags.map((flag) => `--${flag}`).join(' ');
    const command = `exec systemd-tmpfiles --root=${this.root} ${options} 2>${this.root}/log`;
    const result = system(`ulimit -t 10; LC_ALL=C SYSTEMD_LOG_TARGET=console ${daysAhead ? clock : ''} ${command}`);
    return result & 127 ? `signal ${result & 127}` : result >> 8;
  }
}
