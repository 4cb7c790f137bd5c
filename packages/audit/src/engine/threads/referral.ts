// A package database is costly to read and is asked about few entries. So only the main thread has it, and a worker
// refers to that thread each check that turns out to need it.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Bytes } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Facts, Surroundings } from '../../rule.ts';
import { MAIN_THREAD, type Seat } from './seat.ts';

export interface Referral {
  rule: string;
  path: Bytes;
  stat: Stat;
  surroundings: Surroundings;
}

export class ReferToMainThread extends Error {}

export const PACKAGES_OF_A_WORKER = new Proxy({} as Facts['packages'], {
  get(): never {
    throw new ReferToMainThread();
  },
});

/** From one worker to the main thread. */
export interface ReferralLine {
  port: MessagePort;
  /** One shared cell: how many are on their way. */
  waiting: Int32Array;
}

/** A worker that is this far ahead waits, which bounds the memory that referrals take. */
const MAX_WAITING = 256;
const PAUSE_MS = 50;

export function sendReferral({ port, waiting }: ReferralLine, seat: Seat, referral: Referral): void {
  port.postMessage(referral);
  Atomics.add(waiting, 0, 1);
  while (Atomics.load(waiting, 0) >= MAX_WAITING && !seat.hasEnded) {
    seat.wake(MAIN_THREAD);
    Atomics.wait(waiting, 0, MAX_WAITING, PAUSE_MS);
  }
}

export function receiveReferrals({ port, waiting }: ReferralLine, takeUp: (referral: Referral) => void): void {
  for (let left = Atomics.load(waiting, 0); left > 0; left -= 1) {
    const received = receiveMessageOnPort(port);
    if (!received) throw new Error('A check was lost between two threads.');
    if (Atomics.sub(waiting, 0, 1) === MAX_WAITING) Atomics.notify(waiting, 0);
    takeUp(received.message);
  }
}
