import { join } from 'node:path';
import type { Fleet } from './history.ts';
import { type Installation, runCommand } from './installation.ts';
import { lists, searches } from './pages.ts';
import { listen, SERVER } from './processes.ts';
import { reports } from './traffic.ts';
import {
  browseAtRest,
  browseDuringIngest,
  capacity,
  countOpenFindings,
  flood,
  rateOf,
  type Target,
  type Timings,
  visitDashboard,
  type WeeklyReport,
  warmUp,
  weeklyReport,
  wideWaiverSeconds,
} from './trials.ts';

const UNCHANGED_REPORTS = 6000;
const CHANGED_REPORTS = 500;

export interface Figures {
  hosts: number;
  openFindings: number;
  scans: number;
  databaseBytes: number;
  moveSeconds: number | undefined;
  timings: Timings;
  /** The same lists, for a caller who is limited to one host in twenty. */
  teamTimings: Timings;
  reportP95: number;
  turnedAway: number;
  weekly: WeeklyReport;
  unchangedRate: number;
  bareRate: number;
  bytesPerScan: number;
  changedRate: number;
  flood: { sent: number; refused: number };
  waiverSeconds: number;
  megabytes: number;
}

async function measureUnchanged(
  target: Target,
  { bytes }: Installation,
): Promise<Pick<Figures, 'unchangedRate' | 'bareRate' | 'bytesPerScan'>> {
  const calls = reports(target.members, UNCHANGED_REPORTS, 'unchanged');
  const before = await bytes();
  const unchangedRate = await capacity(target, calls);
  const bytesPerScan = ((await bytes()) - before) / calls.length;
  const bare = await listen([...process.execArgv, join(import.meta.dirname, 'bare-server.ts')]);
  return { unchangedRate, bytesPerScan, bareRate: await rateOf(bare.port, calls).finally(bare.stop) };
}

/** Every trial against one run of the built server, whose memory is the peak over them all. */
export async function measure(fleet: Fleet, installation: Installation, seconds: number): Promise<Figures> {
  const { flags, moveSeconds } = installation;
  const { members } = fleet;
  const scans = members.reduce((sum, { sequence }) => sum + sequence, 0);
  const signInLink = runCommand('sign-in-link', ...flags);
  const teamToken = runCommand('token', 'create', '--role', 'admin', '--label', 'tier=critical', ...flags).trim();
  const server = await listen([
    SERVER,
    'start',
    ...flags,
    '--host',
    '127.0.0.1',
    '--port',
    '0',
    '--log-level',
    'error',
  ]);
  const target = { ...fleet, port: server.port };
  const trial = async <Result>(name: string, run: () => Promise<Result>): Promise<Result> => {
    const result = await run();
    console.error(`${members.length} hosts: ${name} done, ${server.peakMegabytes().toFixed(0)} MB at most so far`);
    return result;
  };
  try {
    const size = { hosts: members.length, scans, openFindings: await countOpenFindings(target) };
    const databaseBytes = await installation.bytes();
    await trial('warm-up', () => warmUp(target).then(() => visitDashboard(server.port, signInLink)));
    const { timings, ...paced } = await trial('lists', () => browseDuringIngest(target, seconds, lists));
    const searched = await trial('searches', () => browseDuringIngest(target, Math.ceil(seconds / 2), searches));
    const team = members.filter(({ number }) => number % 20 === 0);
    const [asTeam, teamLists]: [Target, typeof lists] = [
      { ...target, adminToken: teamToken },
      (_, round) => lists(team, round),
    ];
    await browseAtRest(asTeam, 2, teamLists);
    const atRest = await trial("a team's lists", () => browseAtRest(asTeam, seconds, teamLists));
    const busy = await trial("a team's lists during ingest", () => browseDuringIngest(asTeam, seconds, teamLists));
    const teamTimings: Timings = new Map([
      ...Array.from(atRest, ([name, times]): [string, number[]] => [`Team, at rest: ${name}`, times]),
      ...Array.from(busy.timings, ([name, times]): [string, number[]] => [`Team: ${name}`, times]),
    ]);
    return {
      teamTimings,
      ...{ ...size, databaseBytes, ...paced, moveSeconds, timings: new Map([...timings, ...searched.timings]) },
      turnedAway: paced.turnedAway + searched.turnedAway,
      weekly: await trial('weekly report', () => weeklyReport(target)),
      ...(await trial('unchanged reports', () => measureUnchanged(target, installation))),
      changedRate: await trial('changed reports', () => capacity(target, reports(members, CHANGED_REPORTS, 'changed'))),
      flood: await trial('flood', () => flood(target)),
      waiverSeconds: await trial('waiver', () => wideWaiverSeconds(target)),
      megabytes: server.peakMegabytes(),
    };
  } finally {
    await server.stop();
  }
}
