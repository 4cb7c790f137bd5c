import { describeError } from '../errors.ts';
import type { Context } from './context.ts';
import { type ScanOutcome, scanInChild } from './scan-process.ts';
import { lastScanOf, readScanRecord, type ScanRecord, writeScanRecord } from './scan-record.ts';
import { elapsedMs, pauseMs } from './schedule.ts';
import { WakeableTimer } from './wakeable-timer.ts';

/** Runs the scans, one at a time. All its times are on the monotonic clock. */
export class Scanner {
  readonly record: ScanRecord;
  running?: { requestId?: string };
  /** Set by any number of requests during a scan. One more scan then follows. */
  queued = false;

  private readonly timer: WakeableTimer;
  /** The id of the server's "scan now" request that has no report yet. It is kept when a scan fails. */
  private requestId?: string;
  private scheduledHostId?: string;
  private lastEnd: number;
  private failures = 0;
  private jitterFraction = Math.random();

  constructor(
    private readonly context: Context,
    private readonly onScanEnd: () => void,
  ) {
    this.timer = new WakeableTimer(context.stopping);
    this.record = readScanRecord(context.state);
    this.scheduledHostId = this.record.hostId;
    const lastScanAt = Date.parse(lastScanOf(context.state, this.record)?.finishedAt ?? '');
    this.lastEnd = performance.now() - elapsedMs(context.settings, lastScanAt, Date.now());
    // A restart often follows a repair, so a failed scan is tried again at once.
    this.queued = this.record.problem !== undefined;
  }

  /** The server repeats a request until its report arrives, so each id is served once. */
  request(id?: string): void {
    if (id !== undefined && [this.requestId, this.running?.requestId, this.record.requestId].includes(id)) return;
    this.requestId = id ?? this.requestId;
    this.queued = true;
    this.timer.wake();
  }

  /** Call this after the settings or the enrolment have changed. */
  reschedule(): void {
    this.timer.wake();
  }

  /** Infinite while the host is not enrolled. */
  msToNextScan(): number {
    const { hostId, settings } = this.context;
    if (hostId === undefined) return Number.POSITIVE_INFINITY;
    if (this.queued || hostId !== this.scheduledHostId) return 0;
    return Math.max(0, this.lastEnd + pauseMs(settings, this.failures, this.jitterFraction) - performance.now());
  }

  async run(): Promise<void> {
    while (!this.context.stopping.aborted) {
      const wait = this.msToNextScan();
      await (wait > 0 ? this.timer.sleep(wait) : this.scan());
    }
  }

  private async scan(): Promise<void> {
    const { settings, hostId, stopping } = this.context;
    const { requestId } = this;
    this.queued = false;
    this.scheduledHostId = hostId;
    this.running = { requestId };
    const outcome = await scanInChild({ settings, scanRequestId: requestId }, stopping).catch((error) => ({
      problem: `its process could not start: ${describeError(error)}.`,
    }));
    this.running = undefined;
    if (stopping.aborted && 'problem' in outcome) return;

    this.lastEnd = performance.now();
    this.jitterFraction = Math.random();
    this.recordOutcome(outcome, hostId, requestId);
    try {
      writeScanRecord(this.context.state, this.record);
    } catch {
      // The scan has logged a full disk. Without the record, a restart merely scans early.
    }
    this.onScanEnd();
  }

  private recordOutcome(outcome: ScanOutcome, hostId: string | undefined, requestId: string | undefined): void {
    const { log } = this.context;
    if ('problem' in outcome) {
      this.failures += 1;
      this.record.problem = `The last scan failed: ${outcome.problem}`;
      log.problem('scan', this.record.problem);
      return;
    }
    const { summary, reportStamp, dropped, refusedCalls, unsaved } = outcome;
    this.failures = 0;
    Object.assign(this.record, { hostId, summary, reportStamp, problem: undefined }, requestId && { requestId });
    if (this.requestId === requestId) this.requestId = undefined;
    log.solved('scan', 'Scans work again.');
    if (dropped) log.problem('spool', 'The spool is full, so the oldest reports are dropped without being delivered.');
    else log.solved('spool');
    if (unsaved) log.problem('state', unsaved);
    else log.solved('state', 'Reports are saved again.');
    if (refusedCalls.length === 0) log.solved('priority');
    else
      log.problem('priority', `Scans are not fully at idle priority: the system refused ${refusedCalls.join(', ')}.`);
  }
}
