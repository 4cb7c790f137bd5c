import fs from 'node:fs';
import { baseName } from '@hierwatch/contracts';
import { Accounts, Tree } from '@hierwatch/linux';
import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { libc } from '../../../linux/src/syscalls.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { planRun } from '../../src/plan/plan-run.ts';
import { behaviourOf } from '../../src/versions.ts';
import { environmentFor, rejectionsIn, type Systemd } from '../systemd.ts';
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

/** Its name is random, so no plan can list it. */
function isTemporaryFifo({ path, action, after }) {
  return action === 'create' && after.type === 'fifo' && /\/\.#[0-9a-f]{16}$/.test(path);
}

/** The space of the inodes that have lost all their names. */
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

function differencesInRejections({ invalid }, log: string) {
  const planned = invalid
    .map(({ source }) => `${baseName(source.file)}:${source.line}`)
    .sort()
    .join();
  const real = [...rejectionsIn(log).places].sort().join();
  return planned === real ? [] : [`rejected lines: [${planned}], really [${real}]`];
}

/** Plans each case and then runs the real program on it, in one scratch root on a private tmpfs. */
export class CaseRunner {
  private readonly root: string;

  constructor(
    context,
    private readonly systemd: Systemd,
  ) {
    needs(context, 'root', 'faketime');
    const mount = privateMounts(context);
    const root = scratchRoot();
    mount(root, '', '-t', 'tmpfs', '-o', 'noatime,nodev,nosuid,mode=755,size=64m,nr_inodes=20000', 'none');
    root.file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nshop:x:1000:1000::/:/bin/sh\n');
    root.file('/etc/group', 'root:x:0:\nshop:x:1000:\n');
    for (const parent of ['/etc', '/run', '/usr/lib']) root.directory(`${parent}/tmpfiles.d`);
    if (!/^[\w./-]+$/.test(root.path)) throw new Error(`${root.path} would need quoting.`);
    this.root = root.path;
  }

  compare(given: Case) {
    assertConfined(given);
    const { root } = this;
    const { nodes, files, flags, daysAhead } = given;
    for (const [file, lines] of Object.entries(files)) fs.writeFileSync(root + file, lines.join('\n'), 'latin1');
    const build = () => buildTree(root, nodes, Date.now() / 1000 + daysAhead * 86_400);
    let locks = build();
    const before = snapshot(root);
    const { plan, lineSet } = this.plan(given);
    const status = this.runSystemd(given);
    const after = snapshot(root);
    removeTree(root, after, locks);

    const changes = changesBetween(before, after);
    const leftovers = behaviourOf(this.systemd.version).leavesTemporaryFifo ? changes.filter(isTemporaryFifo) : [];
    const real = changes.filter((change) => !leftovers.includes(change)).map(describe);
    const realBytes = flags.includes('create') ? undefined : bytesFreed(before, after);
    let problems = differences(plan, real, realBytes);
    const dependsOnOrder = problems.length > 0 && flags.some((flag) => flag === 'clean' || flag === 'remove');
    if (dependsOnOrder) {
      locks = build();
      const agrees = (_, seed) => differences(this.plan(given, new Random(seed)).plan, real, realBytes).length === 0;
      if (Array.from({ length: ORDERS_TRIED }).some(agrees)) problems = [];
      removeTree(root, before, locks);
    }
    for (const file of Object.keys(files)) fs.unlinkSync(root + file);
    if (![0, 65, 73].includes(status)) problems.push(`systemd ended with ${status}`);
    const log = fs.readFileSync(`${root}/log`, 'latin1');
    problems.push(...differencesInRejections(lineSet, log));
    if (problems.length > 0) problems.push(log.replaceAll(root, ''));
    const neededAnotherOrder = dependsOnOrder && problems.length === 0;
    return { plan, lineSet, problems, neededAnotherOrder, leftTemporaryFifo: leftovers.length > 0 };
  }

  private plan({ flags, daysAhead }: Case, random?: Random) {
    const tree = Tree.open(this.root);
    try {
      const accounts = new Accounts(tree);
      const config = readConfig(tree, accounts, { systemdVersion: this.systemd.version });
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
    // At age 0, whether a timestamp that the run itself moves is already old would depend on the kernel's clock tick.
    const secondsAhead = daysAhead * 86_400 + Number(flags.includes('clean'));
    const variables = Object.entries(environmentFor(this.systemd, secondsAhead)).map(
      ([name, value]) => `${name}='${value}'`,
    );
    const options = flags.map((flag) => `--${flag}`).join(' ');
    const program = `'${this.systemd.command.replaceAll("'", "'\\''")}'`;
    // Node's standard streams are closed on exec, and 247 aborts if it finds them closed.
    const streams = `</dev/null >/dev/null 2>${this.root}/log`;
    const result = system(
      `ulimit -t 10; ${variables.join(' ')} exec ${program} --root=${this.root} ${options} ${streams}`,
    );
    return result & 127 ? `signal ${result & 127}` : result >> 8;
  }
}
