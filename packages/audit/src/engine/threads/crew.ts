// The main thread's side of a shared walk. It walks like the others, and also starts them and gathers what they found.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { descriptorLimit, type Handover } from '@hierwatch/linux';
import { RULES } from '../../rules/index.ts';
import type { Audit } from '../audit.ts';
import type { Colleagues } from '../audit-walk.ts';
import type { PartResult } from '../part.ts';
import { type Referral, type ReferralLine, receiveReferrals } from './referral.ts';
import { planSeats, Seat, type SeatPlan } from './seat.ts';
import type { ThreadRequest } from './serve-thread.ts';

export interface ThreadOptions {
  /** With the main one. */
  count: number;
  /** A script that calls `serveThread`. */
  entryPoint: string;
  /** Has the workers ready before the walk begins, however small the tree. */
  eager?: boolean;
}

type Briefing = Pick<ThreadRequest, 'root' | 'facts' | 'settings'>;

/** A smaller tree is done before a worker could be of use. */
const ENTRIES_BEFORE_START = 5000;
/** A worker's death is an event, so a main thread that waits must let events in now and then. */
const PAUSE_MS = 20;
/** What a walk allocates is short-lived, and a larger nursery would only add to its memory. */
const YOUNG_GENERATION_MB = 6;
/** For its walk, its event loop and the modules that it loads. Running out would make gaps that one thread would not. */
const DESCRIPTORS_PER_THREAD = 64;

class Crew implements Colleagues {
  private seat: Seat | undefined;
  private readonly lines: ReferralLine[] = [];
  private readonly exits: Promise<void>[] = [];
  private readonly results: PartResult[] = [];
  private running = 0;
  private isReadingPackages = true;
  private failure: Error | undefined;
  private readonly takeUp = (referral: Referral): void => this.audit.walk.takeUp(referral);

  constructor(
    private readonly audit: Audit,
    private readonly briefing: Briefing & Pick<ThreadRequest, 'ruleIds'>,
    private readonly options: ThreadOptions,
  ) {}

  wantWork(): boolean {
    if (!this.seat && this.audit.walk.entriesScanned < ENTRIES_BEFORE_START) return false;
    const seat = this.seat ?? this.start();
    // Nearly every scan needs the package databases. Read in one go, they would keep the workers waiting for work.
    this.isReadingPackages &&= this.audit.facts.packages.readAhead();
    this.takeUpReferrals();
    return seat.idleThreads > 0;
  }

  give(handover: Handover): boolean {
    return this.seat?.give(handover) ?? false;
  }

  exchangeCounts(entriesScanned: number): number {
    return this.seat?.exchangeCounts(entriesScanned) ?? 0;
  }

  async walk(): Promise<void> {
    try {
      if (this.options.eager) this.start();
      while (this.seat && this.seat.idleThreads < this.running) await this.letEventsIn();
      this.audit.walk.run();
      if (this.seat) await this.helpToTheEnd(this.seat);
    } finally {
      this.seat?.endAll();
      await Promise.all(this.exits);
      this.seat?.close();
      for (const { port } of this.lines) port.close();
    }
    if (this.failure) throw this.failure;
    for (const result of this.results) this.audit.merge(result);
  }

  private async helpToTheEnd(seat: Seat): Promise<void> {
    seat.finishWork();
    while (!seat.hasEnded) {
      seat.askForWork();
      const handover = seat.awaitWork(PAUSE_MS);
      if (handover) {
        this.audit.walk.resume(handover);
        seat.finishWork();
      } else {
        this.takeUpReferrals();
        await this.letEventsIn();
      }
    }
    this.takeUpReferrals();
  }

  private takeUpReferrals(): void {
    for (const line of this.lines) receiveReferrals(line, this.takeUp);
  }

  private async letEventsIn(): Promise<void> {
    await nextTurn();
    if (this.failure) throw this.failure;
  }

  private start(): Seat {
    const [own, ...others] = planSeats(this.options.count);
    for (const plan of others) {
      try {
        this.hire(plan);
      } catch (error) {
        this.noteFailure(error as Error);
      }
    }
    this.seat = new Seat(own as SeatPlan);
    return this.seat;
  }

  private hire(seat: SeatPlan): void {
    const { port1, port2 } = new MessageChannel();
    const waiting = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    this.lines.push({ port: port1, waiting });
    const worker = new Worker(this.options.entryPoint, {
      workerData: { ...this.briefing, seat, referrals: { port: port2, waiting } } satisfies ThreadRequest,
      transferList: [port2, ...seat.ports.filter((port): port is MessagePort => port !== undefined)],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.running += 1;
    let isAccountedFor = false;
    worker.on('message', (result: PartResult | null) => {
      isAccountedFor = true;
      if (result) this.results.push(result);
    });
    worker.on('error', (error) => {
      isAccountedFor = true;
      this.noteFailure(error);
    });
    const exit = new Promise<number>((resolve) => worker.on('exit', resolve)).then((status) => {
      this.running -= 1;
      if (!isAccountedFor) this.noteFailure(new Error(`it ended with status ${status} and no result`));
    });
    this.exits.push(exit);
  }

  /** What a worker had seen is lost with it, so the scan fails; unless the system refused the thread in the first place. */
  private noteFailure(cause: NodeJS.ErrnoException): void {
    if (cause.code === 'ERR_WORKER_INIT_FAILED') return;
    const message = `A thread of the scan failed: ${cause.message.replace(/\.$/, '')}. Try --threads 1.`;
    this.failure ??= new Error(message, { cause });
  }
}

/** Walks the whole tree, and leaves in `audit` what one thread alone would have. */
export async function walkWithThreads(audit: Audit, briefing: Briefing, options?: ThreadOptions): Promise<void> {
  const rules = audit.runs.map(({ rule }) => rule).filter(({ entries }) => entries);
  const count = Math.min(options?.count ?? 1, Math.floor(descriptorLimit() / DESCRIPTORS_PER_THREAD));
  if (!options || count < 2 || !rules.every((rule) => RULES.includes(rule))) return audit.walk.run();
  const crew = new Crew(audit, { ...briefing, ruleIds: rules.map(({ info }) => info.id) }, { ...options, count });
  audit.walk.colleagues = crew;
  await crew.walk();
}
