import { type AgentStatus, REPORT_LIMITS } from '@hierwatch/contracts';
import { backOffMs } from '../delivery/back-off.ts';
import { DeliveryError, type ServerClient } from '../delivery/server-client.ts';
import { clockWarning } from '../output/wording.ts';
import type { Context } from './context.ts';
import { messageOf, plainLine } from './log.ts';
import type { Scanner } from './scanner.ts';
import { WakeableTimer } from './wakeable-timer.ts';

function retryDeadline(retryAfterMs: number | undefined): number {
  return retryAfterMs === undefined ? 0 : performance.now() + backOffMs(1, retryAfterMs);
}

/** The second pass escapes half a character that the cut may leave. */
function shortened(text: string): string {
  return plainLine(plainLine(text).slice(0, REPORT_LIMITS.text - 20));
}

/** Delivers reports and checks in with the server, in two loops, so that a long upload cannot delay "scan now". */
export class ServerSync {
  lastCheckInAt?: Date;

  private readonly deliveryTimer: WakeableTimer;
  private readonly checkInTimer: WakeableTimer;
  private failures = 0;
  /** Both on the monotonic clock. The agent's own back-off may be cut short; the server's Retry-After never is. */
  private backOffUntil = 0;
  private retryAfter = { delivery: 0, checkIn: 0 };

  constructor(
    private readonly context: Context,
    private readonly scanner: Scanner,
    private readonly onForgotten: () => void,
  ) {
    this.deliveryTimer = new WakeableTimer(context.stopping);
    this.checkInTimer = new WakeableTimer(context.stopping);
  }

  deliverSoon(): void {
    this.deliveryTimer.wake();
  }

  /** Ends the back-off. Call this after the settings or the enrolment have changed. */
  retryNow(): void {
    this.backOffUntil = 0;
    this.deliveryTimer.wake();
    this.checkInTimer.wake();
  }

  async run(): Promise<void> {
    await Promise.all([this.deliveryLoop(), this.checkInLoop()]);
  }

  private async deliveryLoop(): Promise<void> {
    const { context } = this;
    const msToWait = (): number => Math.max(this.backOffUntil, this.retryAfter.delivery) - performance.now();
    while (!context.stopping.aborted) {
      if (msToWait() > 0) {
        await this.deliveryTimer.sleep(msToWait());
        continue;
      }
      if (context.hostId !== undefined) await this.deliver();
      // Poll the spool even between scans, since a manual `report` may have left something undelivered.
      if (msToWait() <= 0) await this.deliveryTimer.sleep(1000 * context.settings.checkInSeconds);
    }
  }

  private async deliver(): Promise<void> {
    const { serverClient, log, stopping } = this.context;
    const { delivered, receipts, refusals, problem, retryAfterMs } = await serverClient.flush(stopping);
    for (const reason of refusals)
      log.warn(`${reason} The report is set aside in ${serverClient.spool.refusedDirectory}.`);
    const skew = receipts.at(-1)?.clockSkewSeconds;
    if (skew !== undefined) log.problem('clock', clockWarning(skew));
    else if (delivered > 0) log.solved('clock', 'The clock agrees with the server’s again.');
    if (stopping.aborted) return;
    if (delivered > 0 || problem === undefined) this.failures = 0;
    if (problem === undefined) return log.solved('delivery', 'No report waits any longer.');
    this.failures += 1;
    this.backOffUntil = retryAfterMs === undefined ? performance.now() + backOffMs(this.failures) : 0;
    this.retryAfter.delivery = retryDeadline(retryAfterMs);
    log.problem('delivery', problem);
  }

  private async checkInLoop(): Promise<void> {
    const { context } = this;
    const msToWait = (): number => this.retryAfter.checkIn - performance.now();
    while (!context.stopping.aborted) {
      if (context.hostId !== undefined && msToWait() <= 0) await this.checkIn();
      // The random factor spreads out the check-ins of hosts that started together.
      const pause = 1000 * context.settings.checkInSeconds * (0.9 + 0.2 * Math.random());
      await this.checkInTimer.sleep(Math.max(pause, msToWait()));
    }
  }

  private async checkIn(): Promise<void> {
    const { serverClient, log, stopping } = this.context;
    try {
      const { scanRequest } = await serverClient.checkIn(this.statusFor(serverClient), stopping);
      this.lastCheckInAt = new Date();
      this.context.isForgotten = false;
      if (log.problems.has('check-in')) {
        log.solved('check-in', 'The server answers again.');
        this.backOffUntil = 0;
        this.deliverSoon();
      }
      if (scanRequest) this.scanner.request(scanRequest.id);
    } catch (error) {
      if (stopping.aborted) return;
      this.retryAfter.checkIn = retryDeadline((error as Partial<DeliveryError>).retryAfterMs);
      log.problem('check-in', messageOf(error));
      if (error instanceof DeliveryError && error.problem) this.context.isForgotten = error.isForgotten;
      if (this.context.isForgotten) this.onForgotten();
    }
  }

  private statusFor(serverClient: ServerClient): AgentStatus {
    const { running, record } = this.scanner;
    const { waiting, refused, dropped, lastProblem } = serverClient.status();
    return {
      scanning: running !== undefined,
      scanRequestId: running?.requestId ?? (waiting > 0 ? record.requestId : undefined),
      spool: { waiting, refused, dropped },
      lastScanError: record.problem && shortened(record.problem),
      deliveryError: waiting > 0 && lastProblem ? shortened(lastProblem) : undefined,
    };
  }
}
