/*
 * How a scan's threads pass work to each other. Each has a slot in shared memory that holds its state. There is no
 * queue and no lock, so no thread ever waits for a busy one.
 *
 *   WORKING → IDLE      a thread has run out of work, and sleeps
 *   IDLE → CLAIMED      a busy thread has noticed, and posts some of its work on the port between the two
 *   CLAIMED → SENT + n  thread n has posted it, and wakes the sleeper, which is WORKING again
 *   any → ENDED         the last busy thread has run out of work, or the scan has failed
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Handover } from '@hierwatch/linux';

const [WORKING, IDLE, CLAIMED, ENDED, SENT] = [0, 1, 2, 3, 4];
/** The cells of the shared memory. Each thread's state and its count of entries follow. */
const [IDLE_THREADS, BUSY_THREADS, FIRST_SLOT] = [0, 1, 2];

export const MAIN_THREAD = 0;

/** What a thread needs to take part. It can be sent to a worker, with its ports. */
export interface SlotPlan {
  cells: Int32Array;
  number: number;
  /** To each other thread, by its number. */
  ports: (MessagePort | undefined)[];
}

/** The main thread starts out busy. */
export function planSlots(count: number): SlotPlan[] {
  const cells = new Int32Array(new SharedArrayBuffer((FIRST_SLOT + 2 * count) * Int32Array.BYTES_PER_ELEMENT));
  cells[BUSY_THREADS] = 1;
  const plans: SlotPlan[] = [];
  for (let number = 0; number < count; number += 1) {
    const ports = new Array<MessagePort | undefined>(count).fill(undefined);
    for (const earlier of plans) {
      const { port1, port2 } = new MessageChannel();
      [earlier.ports[number], ports[earlier.number]] = [port1, port2];
    }
    plans.push({ cells, number, ports });
  }
  return plans;
}

const stateCell = (number: number): number => FIRST_SLOT + 2 * number;
const countCell = (number: number): number => stateCell(number) + 1;

export class WorkerSlot {
  private readonly cells: Int32Array;
  private readonly number: number;
  private readonly ports: (MessagePort | undefined)[];

  constructor(plan: SlotPlan) {
    this.cells = plan.cells;
    this.number = plan.number;
    this.ports = plan.ports;
  }

  get idleThreads(): number {
    return Atomics.load(this.cells, IDLE_THREADS);
  }

  get hasEnded(): boolean {
    return Atomics.load(this.cells, stateCell(this.number)) === ENDED;
  }

  /** False if no thread is idle. */
  give(handover: Handover): boolean {
    const taker = this.ports.findIndex((port, number) => port && this.change(number, IDLE, CLAIMED));
    if (taker < 0) return false;
    Atomics.sub(this.cells, IDLE_THREADS, 1);
    Atomics.add(this.cells, BUSY_THREADS, 1);
    this.ports[taker]?.postMessage(handover);
    this.change(taker, CLAIMED, SENT + this.number);
    this.wake(taker);
    return true;
  }

  askForWork(): void {
    if (this.change(this.number, WORKING, IDLE)) Atomics.add(this.cells, IDLE_THREADS, 1);
  }

  /** The last busy thread to call this ends the walk. A thread that dies never calls it, so lost work cannot pass as done. */
  finishWork(): void {
    if (Atomics.sub(this.cells, BUSY_THREADS, 1) === 1) this.endAll();
  }

  /** Sleeps until there is work. Returns undefined if the time is up, it was woken, or the walk has ended. */
  awaitWork(milliseconds?: number): Handover | undefined {
    const cell = stateCell(this.number);
    const before = Atomics.load(this.cells, cell);
    if (before === IDLE || before === CLAIMED) Atomics.wait(this.cells, cell, before, milliseconds);
    const state = Atomics.load(this.cells, cell);
    if (state < SENT || !this.change(this.number, state, WORKING)) return undefined;
    const received = receiveMessageOnPort(this.ports[state - SENT] as MessagePort);
    if (!received) throw new Error('Work was lost between two threads.');
    return received.message;
  }

  wake(number: number): void {
    Atomics.notify(this.cells, stateCell(number));
  }

  endAll(): void {
    for (const number of this.ports.keys()) {
      Atomics.store(this.cells, stateCell(number), ENDED);
      this.wake(number);
    }
  }

  /** Publishes this thread's count of entries, and returns the sum of the others'. */
  exchangeCounts(entriesScanned: number): number {
    Atomics.store(this.cells, countCell(this.number), entriesScanned);
    return this.ports.reduce((sum, port, number) => sum + (port ? Atomics.load(this.cells, countCell(number)) : 0), 0);
  }

  close(): void {
    for (const port of this.ports) port?.close();
  }

  private change(number: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.cells, stateCell(number), from, to) === from;
  }
}
