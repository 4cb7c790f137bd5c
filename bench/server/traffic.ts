// The calls that a fleet's agents make, and the ways of pacing them.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { CHECK_IN_ROUTE, REPORT_ROUTE, SENDER_HEADERS } from '@hierwatch/contracts';
import type { Answer, Call } from './client.ts';
import { contentOf, envelopeOf, factsOf, isFaulty } from './fleet.ts';
import type { Member } from './history.ts';

const STATUS = { scanning: false, spool: { waiting: 0, refused: 0, dropped: 0 } };

export function headersOf({ key, number }: Member): Record<string, string> {
  return { authorization: `Bearer ${key}`, [SENDER_HEADERS.bootId]: factsOf(number).bootId };
}

export function checkIn(member: Member): Call {
  const body = JSON.stringify({ agentVersion: '0.1.0', status: STATUS });
  return { path: CHECK_IN_ROUTE, headers: headersOf(member), body };
}

/** Host after host. They are made beforehand, so that making them takes no processor time from the server. */
export function reports(members: Member[], count: number, kind: 'unchanged' | 'changed'): Call[] {
  const senders = kind === 'changed' ? members.filter(({ number }) => isFaulty(number)) : members;
  return Array.from({ length: count }, (_, index) => {
    const member = senders[index % senders.length] as Member;
    member.sequence += 1;
    if (kind === 'changed') member.changes += 1;
    const { number, sequence, changes } = member;
    const json = JSON.stringify({ ...envelopeOf(number, sequence, new Date()), ...contentOf(number, changes) });
    const body = Buffer.from(gzipSync(json, { level: 1 }));
    return { path: REPORT_ROUTE, headers: { ...headersOf(member), 'content-encoding': 'gzip' }, body };
  });
}

type Step = (index: number) => Promise<Answer>;

/** Starts calls by the clock, however slowly they are answered, for as long as `goesOn` says. */
export async function atRate(perSecond: number, goesOn: (index: number) => boolean, step: Step): Promise<Answer[]> {
  const started = performance.now();
  const calls: Promise<Answer>[] = [];
  while (goesOn(calls.length)) {
    const early = started + (1000 * calls.length) / perSecond - performance.now();
    if (early > 0) await sleep(early);
    const call = step(calls.length);
    // A failure is thrown below, once the rest have been sent.
    call.catch(() => undefined);
    calls.push(call);
  }
  return Promise.all(calls);
}

/** Keeps so many calls under way until all are answered. */
export async function flatOut(count: number, atOnce: number, step: Step): Promise<Answer[]> {
  const answers: Answer[] = [];
  let next = 0;
  const caller = async (): Promise<void> => {
    while (next < count) answers.push(await step(next++));
  };
  await Promise.all(Array.from({ length: atOnce }, caller));
  return answers;
}
