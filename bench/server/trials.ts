// Each trial runs against a started server, with the whole fleet checking in once a minute.
import { setTimeout as sleep } from 'node:timers/promises';
import { after, DAY } from '../../apps/server/src/platform/time.ts';
import { type Answer, type Call, percentile, send, succeed } from './client.ts';
import { sharedFault } from './fleet.ts';
import type { Fleet, Member } from './history.ts';
import { lists, type Paths } from './pages.ts';
import { atRate, checkIn, flatOut, reports } from './traffic.ts';

export const REPORT_RATE = 200;
/** Between one list call and the next. */
const PAUSE_MS = 20;
const AT_ONCE = 64;
const FLOOD = { reports: 6000, atOnce: 2000 };

export interface Target extends Fleet {
  port: number;
}

/** Milliseconds, by the name of the call. */
export type Timings = Map<string, number[]>;

function asAdmin({ adminToken }: Fleet, path: string, body?: string): Call {
  return { path: `/api/v1/${path}`, headers: { authorization: `Bearer ${adminToken}` }, body };
}

async function whileCheckingIn<Result>({ port, members }: Target, work: () => Promise<Result>): Promise<Result> {
  let goesOn = true;
  const step = (index: number): Promise<Answer> => succeed(port, checkIn(members[index % members.length] as Member));
  const result = work().finally(() => {
    goesOn = false;
  });
  return (await Promise.all([result, atRate(members.length / 60, () => goesOn, step)]))[0];
}

/** One person's calls, one after another, until `work` ends. */
async function browseDuring(target: Target, work: Promise<unknown>, pathsOf: typeof lists): Promise<Timings> {
  const timings: Timings = new Map();
  let goesOn = true;
  const browse = async (): Promise<void> => {
    for (let round = 0; goesOn; round += 1) {
      for (const [name, path] of Object.entries(pathsOf(target.members, round))) {
        const { milliseconds } = await succeed(target.port, asAdmin(target, path));
        if (!goesOn) return;
        timings.set(name, [...(timings.get(name) ?? []), milliseconds]);
        await sleep(PAUSE_MS);
      }
    }
  };
  await Promise.all([
    browse(),
    work.finally(() => {
      goesOn = false;
    }),
  ]);
  return timings;
}

async function deliver(port: number, call: Call | undefined, { mayBeBusy = false } = {}): Promise<Answer> {
  const answer = await send(port, call as Call);
  if (mayBeBusy && answer.status === 503) return answer;
  if (!answer.text.includes('"applied"')) throw new Error(`a report was not applied: ${answer.text}`);
  return answer;
}

/** A running fleet's agents have all called before, and the server's code is compiled. */
export async function warmUp(target: Target): Promise<void> {
  const { port, members } = target;
  await flatOut(members.length, AT_ONCE, (index) => succeed(port, checkIn(members[index] as Member)));
  const calls = reports(members, 1000, 'unchanged');
  await flatOut(calls.length, AT_ONCE, (index) => deliver(port, calls[index]));
  for (const path of Object.values(lists(members, 0))) await succeed(port, asAdmin(target, path));
}

export async function browseDuringIngest(
  target: Target,
  seconds: number,
  pathsOf: (members: Member[], round: number) => Paths,
): Promise<{ timings: Timings; reportP95: number; turnedAway: number }> {
  const calls = reports(target.members, seconds * REPORT_RATE, 'unchanged');
  return whileCheckingIn(target, async () => {
    const ingest = atRate(
      REPORT_RATE,
      (index) => index < calls.length,
      (index) => deliver(target.port, calls[index], { mayBeBusy: true }),
    );
    const timings = await browseDuring(target, ingest, pathsOf);
    const waits = (await ingest).map(({ milliseconds }) => milliseconds);
    const turnedAway = (await ingest).filter(({ status }) => status === 503).length;
    return { timings, reportP95: percentile(waits, 0.95), turnedAway };
  });
}

/** With the fleet's check-ins, and no reports. */
export function browseAtRest(target: Target, seconds: number, pathsOf: typeof lists): Promise<Timings> {
  return whileCheckingIn(target, () => browseDuring(target, sleep(1000 * seconds), pathsOf));
}

/** Reports a second. */
export async function rateOf(port: number, calls: Call[]): Promise<number> {
  const started = performance.now();
  await flatOut(calls.length, AT_ONCE, (index) => deliver(port, calls[index]));
  return (1000 * calls.length) / (performance.now() - started);
}

export function capacity(target: Target, calls: Call[]): Promise<number> {
  return whileCheckingIn(target, () => rateOf(target.port, calls));
}

/** How many were turned away. Any other failure, or a refusal without Retry-After, is an error. */
export async function flood({ port, members }: Target): Promise<{ sent: number; refused: number }> {
  const calls = reports(members, FLOOD.reports, 'unchanged');
  const answers = await flatOut(calls.length, FLOOD.atOnce, (index) => send(port, calls[index] as Call));
  const refusals = answers.filter(({ status }) => status !== 200);
  const wrong = refusals.find(({ status, head }) => ![429, 503].includes(status) || !/^retry-after: \d+/im.test(head));
  if (wrong) throw new Error(`past capacity, the server answered ${wrong.status}: ${wrong.text}`);
  return { sent: calls.length, refused: refusals.length };
}

export interface WeeklyReport {
  seconds: number;
  pdfSeconds: number;
  /** Of all list calls while it was being made. */
  p95: number;
  longest: number;
}

export function weeklyReport(target: Target): Promise<WeeklyReport> {
  const to = new Date();
  const order = asAdmin(target, 'audit-reports', JSON.stringify({ from: after(to, -7 * DAY), to }));
  return whileCheckingIn(target, async () => {
    const making = succeed(target.port, order);
    const waits = [...(await browseDuring(target, making, lists)).values()].flat();
    const { text, milliseconds } = await making;
    const pdf = await succeed(target.port, asAdmin(target, `audit-reports/${JSON.parse(text).id}/pdf`));
    const stalls = { p95: percentile(waits, 0.95), longest: percentile(waits, 1) };
    return { seconds: milliseconds / 1000, pdfSeconds: pdf.milliseconds / 1000, ...stalls };
  });
}

/** How long it takes to waive the fault that four hosts in five have, which holds the write lock. */
export async function wideWaiverSeconds(target: Target): Promise<number> {
  const { rule, path } = sharedFault(0);
  const waiver = { rule, path, reason: 'The vendor needs it', expiresAt: after(new Date(), DAY) };
  const order = asAdmin(target, 'waivers', JSON.stringify(waiver));
  return (await whileCheckingIn(target, () => succeed(target.port, order))).milliseconds / 1000;
}

export async function countOpenFindings(target: Target): Promise<number> {
  const { openFindings } = JSON.parse((await succeed(target.port, asAdmin(target, 'fleet'))).text);
  return openFindings.high + openFindings.medium + openFindings.low;
}

/** So that the dashboard's code counts in the server's memory. */
export async function visitDashboard(port: number, signInLink: string): Promise<void> {
  const body = JSON.stringify({ token: signInLink.trim().split('#')[1] });
  const origin = `http://127.0.0.1:${port}`;
  const { head } = await succeed(port, { path: '/api/v1/session/link', headers: { origin }, body });
  const cookie = /^set-cookie: ([^;]+)/im.exec(head)?.[1] ?? '';
  for (const path of ['/overview', '/hosts', '/findings', '/rules']) await succeed(port, { path, headers: { cookie } });
}
