import { statSync, unlinkSync } from 'node:fs';
import { backOffMs } from '../delivery/back-off.ts';
import { enrol } from '../delivery/enrol.ts';
import { readToken } from '../delivery/token.ts';
import { describeError } from '../errors.ts';
import type { Context } from './context.ts';
import { messageOf } from './log.ts';
import { NOT_ENROLLED } from './status.ts';
import { WakeableTimer } from './wakeable-timer.ts';

const POLL_INTERVAL_MS = 1000;

/** Watches the stored identity. While there is none, or the server has lost it, it tries to enrol with the token file. */
export class Enrolment {
  private readonly timer: WakeableTimer;
  private tried?: { serverAndToken: string; failures: number; notBefore: number };

  constructor(
    private readonly context: Context,
    private readonly onChange: () => void,
  ) {
    this.timer = new WakeableTimer(context.stopping);
  }

  /** Rereads the identity. Returns true if there is none, and false if there is one or its file cannot be read. */
  refresh(): boolean {
    const { context } = this;
    const before = context.hostId;
    try {
      const identity = context.state.readIdentity();
      context.hostId = identity?.hostId;
      if (!identity) return true;
      if (identity.hostId !== before) context.isForgotten = false;
      if (!context.isForgotten) context.log.solved('enrolment');
      if (identity.hostId !== before) context.log.info(`Enrolled with ${identity.server} as host ${identity.hostId}.`);
    } catch (error) {
      context.hostId = undefined;
      context.log.problem('enrolment', messageOf(error));
    } finally {
      if (context.hostId !== before) this.onChange();
    }
    return false;
  }

  wake(): void {
    this.timer.wake();
  }

  retryNow(): void {
    this.tried = undefined;
    this.timer.wake();
  }

  async run(): Promise<void> {
    const { context } = this;
    while (!context.stopping.aborted) {
      if (this.refresh() || context.isForgotten) await this.enrolUnattended();
      await this.timer.sleep(
        context.hostId === undefined || context.isForgotten ? POLL_INTERVAL_MS : 1000 * context.settings.checkInSeconds,
      );
    }
  }

  private async enrolUnattended(): Promise<void> {
    const { settings, log } = this.context;
    const { enrolTokenFile: tokenFile } = settings;
    const server =
      settings.server ?? (this.context.isForgotten ? this.context.state.readIdentity()?.server : undefined);
    let token: string;
    try {
      const stat = statSync(tokenFile, { throwIfNoEntry: false });
      const lost = `The server does not know this host. Put a fresh enrolment token in ${tokenFile}.`;
      if (!stat) return log.problem('enrolment', this.context.isForgotten ? lost : NOT_ENROLLED);
      // Opening a FIFO would block the whole daemon.
      if (!stat.isFile()) throw new Error(`${tokenFile} is not a regular file.`);
      if (server === undefined) throw new Error(`${tokenFile} is there, but the config file sets no "server".`);
      token = readToken({ tokenFile });
    } catch (error) {
      return log.problem('enrolment', `Cannot enrol: ${messageOf(error)}`);
    }

    const serverAndToken = `${server} ${token}`;
    const tried =
      this.tried?.serverAndToken === serverAndToken ? this.tried : { serverAndToken, failures: 0, notBefore: 0 };
    if (performance.now() < tried.notBefore) return;
    try {
      const { isNew } = await enrol({ ...settings, server }, { token });
      if (!isNew && this.context.isForgotten) throw new Error('the server has not confirmed that it lost this host.');
    } catch (error) {
      const failures = tried.failures + 1;
      const { retryAfterMs } = error as { retryAfterMs?: number };
      this.tried = { serverAndToken, failures, notBefore: performance.now() + backOffMs(failures, retryAfterMs) };
      return log.problem('enrolment', `Cannot enrol yet, and will keep trying: ${messageOf(error)}`);
    }
    this.tried = undefined;
    try {
      unlinkSync(tokenFile);
    } catch (error) {
      log.warn(`Cannot delete ${tokenFile}: ${describeError(error)}. It is no longer needed, so delete it yourself.`);
    }
    this.refresh();
  }
}
