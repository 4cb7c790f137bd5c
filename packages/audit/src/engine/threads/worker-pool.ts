// The main thread's side of a threaded walk. It starts the workers, walks alongside them, and merges their results.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { descriptorLimit, type Handover } from '@hierwatch/linux';
import type { Audit } from '../audit.ts';
import type { OtherWorkers } from '../audit-walk.ts';
import { canBeMadeElsewhere, runsDuringWalk } from '../rules-by-id.ts';
import type { PartialResult } from '../subtree.ts';
import { type DeferredCheck, type DeferredCheckChannel, receiveDeferredChecks } from './deferred-checks.ts';
import type { ThreadRequest } from './serve-thread.ts';
import { planSlots, type SlotPlan, WorkerSlot } from './worker-slot.ts';

export interface ThreadOptions {
  /** With the main one. */
  count: number;
  /** A script that calls `serveThread`. */
  entryPoint: string;
  /** Starts the workers before the walk begins, however small the tree is. */
  eager?: boolean;
}

type CommonRequest = Pick<ThreadRequest, 'root' | 'facts' | 'settings'>;

/** Starting a worker costs as much as walking this many entries, so a smaller tree is quicker without one. */
const ENTRIES_BEFORE_START = 40_000;
/** A waiting main thread must run its event loop this often, or it would not learn that a worker has died. */
const PAUSE_MS = 20;
/** What a walk allocates is short-lived, and a larger nursery would only add to its memory. */
const YOUNG_GENERATION_MB = 6;
/** What a thread needs for its walk, event loop and modules. With too few, a threaded scan would have extra gaps. */
const DESCRIPTORS_PER_THREAD = 64;

class WorkerPool implements OtherWorkers {
  private slot: WorkerSlot | undefined;
  private readonly channels: DeferredCheckChannel[] = [];
  private readonly exits: Promise<void>[] = [];
  private readonly results: PartialResult[] = [];
  private running = 0;
  private isReadingPackages = true;
  private failure: Error | undefined;
  private readonly runDeferred = (check: DeferredCheck): void => this.audit.checks.runDeferred(check);

  constructor(
    private readonly audit: Audit,
    private readonly common: CommonRequest & Pick<ThreadRequest, 'ruleIds'>,
    private readonly options: ThreadOptions,
  ) {}

  wantWork(): boolean {
    if (!this.slot && this.audit.walk.entriesScanned < ENTRIES_BEFORE_START) return false;
    const slot = this.slot ?? this.start();
    // Nearly every scan needs the package databases. Read in one go, they would keep the workers waiting for work.
    this.isReadingPackages &&= this.audit.facts.packages.readAhead();
    this.runDeferredChecks();
    return slot.idleThreads > 0;
  }

  give(handover: Handover): boolean {
    return this.slot?.give(handover) ?? false;
  }

  exchangeCounts(entriesScanned: number): number {
    return this.slot?.exchangeCounts(entriesScanned) ?? 0;
  }

  async walk(): Promise<void> {
    try {
      if (this.options.eager) this.start();
      while (this.slot && this.slot.idleThreads < this.running) await this.handleEvents();
      this.audit.walk.run();
      if (this.slot) await this.workUntilDone(this.slot);
    } finally {
      this.slot?.endAll();
      await Promise.all(this.exits);
      this.slot?.close();
      for (const { port } of this.channels) port.close();
    }
    if (this.failure) throw this.failure;
    for (const result of this.results) this.audit.merge(result);
  }

  private async workUntilDone(slot: WorkerSlot): Promise<void> {
    slot.finishWork();
    while (!slot.hasEnded) {
      slot.askForWork();
      const handover = slot.awaitWork(PAUSE_MS);
      if (handover) {
        this.audit.walk.resume(handover);
        slot.finishWork();
      } else {
        this.runDeferredChecks();
        await this.handleEvents();
      }
    }
    this.runDeferredChecks();
  }

  private runDeferredChecks(): void {
    for (const channel of this.channels) receiveDeferredChecks(channel, this.runDeferred);
  }

  private async handleEvents(): Promise<void> {
    await nextTurn();
    if (this.failure) throw this.failure;
  }

  private start(): WorkerSlot {
    const [own, ...others] = planSlots(this.options.count);
    for (const plan of others) {
      try {
        this.startWorker(plan);
      } catch (error) {
        this.noteFailure(error as Error);
      }
    }
    this.slot = new WorkerSlot(own as SlotPlan);
    return this.slot;
  }

  private startWorker(slot: SlotPlan): void {
    const { port1, port2 } = new MessageChannel();
    const waiting = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    this.channels.push({ port: port1, waiting });
    const worker = new Worker(this.options.entryPoint, {
      workerData: { ...this.common, slot, deferredChecks: { port: port2, waiting } } satisfies ThreadRequest,
      transferList: [port2, ...slot.ports.filter((port): port is MessagePort => port !== undefined)],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.running += 1;
    let hasAnswered = false;
    worker.on('message', (result: PartialResult | null) => {
      hasAnswered = true;
      if (result) this.results.push(result);
    });
    worker.on('error', (error) => {
      hasAnswered = true;
      this.noteFailure(error);
    });
    const exit = new Promise<number>((resolve) => worker.on('exit', resolve)).then((status) => {
      this.running -= 1;
      if (!hasAnswered) this.noteFailure(new Error(`it ended with status ${status} and no result`));
    });
    this.exits.push(exit);
  }

  /** A failed worker's findings are lost, so the scan fails. A worker that never started has lost nothing. */
  private noteFailure(cause: NodeJS.ErrnoException): void {
    if (cause.code === 'ERR_WORKER_INIT_FAILED') return;
    const message = `A thread of the scan failed: ${cause.message.replace(/\.$/, '')}. Try --threads 1.`;
    this.failure ??= new Error(message, { cause });
  }
}

/** Walks the whole tree. The result in `audit` is the same for any number of threads. */
export async function walkWithThreads(audit: Audit, common: CommonRequest, options?: ThreadOptions): Promise<void> {
  const rules = audit.runs.map(({ rule }) => rule).filter(runsDuringWalk);
  const count = Math.min(options?.count ?? 1, Math.floor(descriptorLimit() / DESCRIPTORS_PER_THREAD));
  if (!options || count < 2 || !rules.every(canBeMadeElsewhere)) return audit.walk.run();
  const pool = new WorkerPool(audit, { ...common, ruleIds: rules.map(({ info }) => info.id) }, { ...options, count });
  audit.walk.otherWorkers = pool;
  await pool.walk();
}
