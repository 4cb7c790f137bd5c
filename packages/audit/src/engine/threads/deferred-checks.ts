// A package database is costly to read, and few entries need it. So only the main thread reads it. When a check on a
// worker asks for it, the check is stopped and sent to the main thread, which runs it again.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Bytes } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Facts, Surroundings } from '../../rule.ts';
import { MAIN_THREAD, type WorkerSlot } from './worker-slot.ts';

export interface DeferredCheck {
  rule: string;
  path: Bytes;
  stat: Stat;
  surroundings: Surroundings;
}

export class DeferToMainThread extends Error {}

export const DEFERRING_PACKAGES = new Proxy({} as Facts['packages'], {
  get(): never {
    throw new DeferToMainThread();
  },
});

/** From one worker to the main thread. */
export interface DeferredCheckChannel {
  port: MessagePort;
  /** A shared counter of the checks that are sent and not yet received. */
  waiting: Int32Array;
}

/** A worker waits once this many checks are queued, which bounds their memory. */
const MAX_WAITING = 256;
const PAUSE_MS = 50;

export function sendDeferredCheck(
  { port, waiting }: DeferredCheckChannel,
  slot: WorkerSlot,
  check: DeferredCheck,
): void {
  port.postMessage(check);
  Atomics.add(waiting, 0, 1);
  while (Atomics.load(waiting, 0) >= MAX_WAITING && !slot.hasEnded) {
    slot.wake(MAIN_THREAD);
    Atomics.wait(waiting, 0, MAX_WAITING, PAUSE_MS);
  }
}

export function receiveDeferredChecks(
  { port, waiting }: DeferredCheckChannel,
  runDeferred: (check: DeferredCheck) => void,
): void {
  for (let left = Atomics.load(waiting, 0); left > 0; left -= 1) {
    const received = receiveMessageOnPort(port);
    if (!received) throw new Error('A check was lost between two threads.');
    if (Atomics.sub(waiting, 0, 1) === MAX_WAITING) Atomics.notify(waiting, 0);
    runDeferred(received.message);
  }
}
