import { deepStrictEqual, ok } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding, HostDetail, ScanSummary } from '@hierwatch/contracts';
import type { Rounds } from './kill-server.ts';
import { seededRandom } from './random.ts';
import { type FaultServer, runNode } from './server.ts';

const AGENT = join(import.meta.dirname, '../../apps/agent/bin/hierwatch-agent.js');
const RULE = 'world-writable-file';
/** A run makes about this many changes in its state directory, from numbering its report to removing it. */
const CHANGES_IN_A_RUN = 12;
const LONGEST_DELAY_MS = 60;

export interface AgentTally {
  kills: number;
  /** Reports that a killed agent left in its spool. */
  leftInSpool: number;
  scans: number;
}

/** Timed by the agent's own writes, since most of a run is start-up, in which a kill proves nothing. */
async function runAndKill(args: string[], directories: string[], changes: number, delayMs: number): Promise<boolean> {
  const child = spawn(process.execPath, args, { stdio: 'ignore', env: { HIERWATCH_CONFIG: '/dev/null' } });
  const kill = (): boolean => child.kill('SIGKILL');
  let seen = 0;
  const watchers = directories.map((directory) =>
    watch(directory, () => {
      if (seen++ !== changes) return;
      if (delayMs === 0) kill();
      else setTimeout(kill, delayMs);
    }),
  );
  const [status, signal] = await once(child, 'exit');
  for (const watcher of watchers) watcher.close();
  ok(signal === 'SIGKILL' || status === 0, `An agent that was not killed ended with status ${status}.`);
  return signal === 'SIGKILL';
}

/** Kills `report` as it stores and delivers. Whatever reached the spool must reach the running server, once. */
export async function killAgentRounds(
  server: FaultServer,
  home: string,
  { rounds, seed, onRound }: Rounds,
): Promise<AgentTally> {
  const random = seededRandom(`${seed} agent`);
  const [root, state] = [join(home, 'root'), join(home, 'state')];
  const spool = join(state, 'spool');
  for (const directory of [join(root, 'srv'), spool]) mkdirSync(directory, { recursive: true });
  await runNode([
    AGENT,
    'enrol',
    '--server',
    server.url,
    '--token',
    await server.createToken('enrol'),
    '--state-dir',
    state,
  ]);
  const report = [AGENT, 'report', '--root', root, '--state-dir', state];
  const waiting = (): string[] => readdirSync(spool).flatMap((name) => /^\d+-(.+)\.json\.gz$/.exec(name)?.[1] ?? []);

  const spooled = new Set<string>();
  let kills = 0;
  for (let round = 1; round <= rounds; round++) {
    const file = join(root, 'srv', `file-${round}`);
    writeFileSync(file, '');
    chmodSync(file, 0o666);
    const delayMs = random(2) * random(LONGEST_DELAY_MS);
    if (await runAndKill(report, [state, spool], random(CHANGES_IN_A_RUN), delayMs)) kills += 1;
    for (const id of waiting()) spooled.add(id);
    onRound?.(round);
  }
  await runNode(report);

  const { hostId: host } = JSON.parse(readFileSync(join(state, 'identity.json'), 'utf8'));
  const scans = await server.list<ScanSummary>('scans', { host });
  const applied = scans.filter(({ outcome }) => outcome === 'applied').map(({ reportId }) => reportId);
  // From 100 files on, one finding stands for them all.
  const findings = await server.list<Finding>('findings', { host, rule: RULE });
  deepStrictEqual(
    {
      lost: [...spooled].filter((id) => !applied.includes(id)),
      applied: new Set(applied).size,
      findings: findings.reduce((sum, { details }) => sum + Number(details?.count ?? 1), 0),
      conflict: (await server.get<HostDetail>(`hosts/${host}`)).conflict,
      spool: readdirSync(spool),
      drafts: readdirSync(state).filter((name) => name.endsWith('.tmp')),
      refused: existsSync(join(state, 'refused')),
    },
    { lost: [], applied: scans.length, findings: rounds, conflict: null, spool: [], drafts: [], refused: false },
  );
  return { kills, leftInSpool: spooled.size, scans: scans.length };
}
