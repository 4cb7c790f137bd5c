import { type AgentStatus, REPORT_LIMITS } from '@hierwatch/contracts';
import { backOffMs } from '../delivery/back-off.ts';
import type { Courier, DeliveryError } from '../delivery/courier.ts';
import { Alarm } from './alarm.ts';
import type { Context } from './context.ts';
import { messageOf, plainLine } from './log.ts';
import type { Scanner } from './scanner.ts';

function endOf(retryAfterMs: number | undefined): number {
  return retryAfterMs === undefined ? 0 : performance.now() + backOffMs(1, retryAfterMs);
}

/** Talks to the server. Deliveries and check-ins are separate loops, so that a long upload delays no "scan now". */
export class Uplink {
  lastCheckInAt?: Date;

  private readonly deliveryAlarm: Alarm;
  private readonly checkInAlarm: Alarm;
  private failures = 0;
  /** Both on the monotonic clock. The agent's own back-off may be cut short; the server's Retry-After never is. */
  private backOffUntil = 0;
  private retryAfter = { delivery: 0, checkIn: 0 };

  constructor(
    private readonly context: Context,
    private readonly scanner: Scanner,
  ) {
    this.deliveryAlarm = new Alarm(context.stopping);
    this.checkInAlarm = new Alarm(context.stopping);
  }

  deliverSoon(): void {
    this.deliveryAlarm.ring();
  }

  /** For when what stood in the way may have gone. */
  retryNow(): void {
    this.backOffUntil = 0;
    this.deliveryAlarm.ring();
    this.checkInAlarm.ring();
  }

  async run(): Promise<void> {
    await Promise.all([this.keepDelivering(), this.keepCheckingIn()]);
  }

  private async keepDelivering(): Promise<void> {
    const { context } = this;
    const heldMs = (): number => Math.max(this.backOffUntil, this.retryAfter.delivery) - performance.now();
    while (!context.stopping.aborted) {
      if (heldMs() > 0) {
        await this.deliveryAlarm.sleep(heldMs());
        continue;
      }
      if (context.hostId !== undefined) await this.deliver();
      // Even with no scan of its own, it looks for what a manual `report` could not deliver.
      if (heldMs() <= 0) await this.deliveryAlarm.sleep(1000 * context.settings.checkInSeconds);
    }
  }

  private async deliver(): Promise<void> {
    const { courier, log, stopping } = this.context;
    const { delivered, problem, retryAfterMs } = await courier.flush(stopping);
    if (stopping.aborted) return;
    if (delivered > 0 || problem === undefined) this.failures = 0;
    if (problem === undefined) return log.solved('delivery', 'No report waits any longer.');
    this.failures += 1;
    this.backOffUntil = retryAfterMs === undefined ? performance.now() + backOffMs(this.failures) : 0;
    this.retryAfter.delivery = endOf(retryAfterMs);
    log.problem('delivery', problem);
  }

  private async keepCheckingIn(): Promise<void> {
    const { context } = this;
    const heldMs = (): number => this.retryAfter.checkIn - performance.now();
    while (!context.stopping.aborted) {
      if (context.hostId !== undefined && heldMs() <= 0) await this.checkIn();
      // Hosts that started together drift apart.
      const pause = 1000 * context.settings.checkInSeconds * (0.9 + 0.2 * Math.random());
      await this.checkInAlarm.sleep(Math.max(pause, heldMs()));
    }
  }

  private async checkIn(): Promise<void> {
    const { courier, log, stopping } = this.context;
    try {
      const { scanRequest } = await courier.checkIn(this.statusFor(courier), stopping);
      this.lastCheckInAt = new Date();
      if (log.problems.has('check-in')) {
        log.solved('check-in', 'The server answers again.');
        this.backOffUntil = 0;
        this.deliverSoon();
      }
      if (scanRequest) this.scanner.request(scanRequest.id);
    } catch (error) {
      if (stopping.aborted) return;
      this.retryAfter.checkIn = endOf((error as Partial<DeliveryError>).retryAfterMs);
      log.problem('check-in', messageOf(error));
    }
  }

  private statusFor(courier: Courier): AgentStatus {
    const { running, record } = this.scanner;
    const { waiting, refused, dropped } = courier.status();
    return {
      scanning: running !== undefined,
      scanRequestId: running?.requestId ?? (waiting > 0 ? record.requestId : undefined),
      spool: { waiting, refused, dropped },
      // The second pass escapes half a character that the cut may leave.
      lastScanError: record.problem && plainLine(plainLine(record.problem).slice(0, REPORT_LIMITS.text - 20)),
    };
  }
}
