// The daemon is four loops that share a Context: enrolment, scans, deliveries and check-ins. The local API only
// reads their state, except that it can request a scan.
import { sendDatagram } from '@hierwatch/linux';
import type { FastifyInstance } from 'fastify';
import { ServerClient } from '../delivery/server-client.ts';
import { AgentState } from '../delivery/state.ts';
import { AGENT_VERSION } from '../version.ts';
import { type ApiBackend, buildApi } from './api.ts';
import type { Context } from './context.ts';
import { Enrolment } from './enrolment.ts';
import { listenOnSocket, listenOnTcp, readListenToken, requireToken } from './listeners.ts';
import { Log, messageOf } from './log.ts';
import type { ScanNowAnswer } from './routes.ts';
import { Scanner } from './scanner.ts';
import { ServerSync } from './server-sync.ts';
import { type DaemonOptions, withDefaults } from './settings.ts';
import { socketPathOf } from './socket-path.ts';
import { collectStatus, type Status } from './status.ts';

const STOP_GRACE_MS = 2000;

export class Daemon implements ApiBackend {
  private readonly context: Context;
  private readonly scanner: Scanner;
  private readonly serverSync: ServerSync;
  private readonly enrolment: Enrolment;
  private readonly startedAt = new Date();
  private listenToken = '';

  constructor(options: DaemonOptions, stopping: AbortSignal) {
    const state = new AgentState(options.stateDir);
    this.context = {
      settings: withDefaults(options),
      serverClient: new ServerClient(options),
      state,
      log: new Log(),
      stopping,
    };
    this.scanner = new Scanner(this.context, () => this.serverSync.deliverSoon());
    this.serverSync = new ServerSync(this.context, this.scanner, () => this.enrolment.wake());
    this.enrolment = new Enrolment(this.context, () => this.applyChanges());
  }

  get lastReportPath(): string {
    return this.context.state.lastReportPath;
  }

  /** Runs until the stop signal fires. The caller holds the state directory's lock. */
  async run(): Promise<void> {
    const { settings, state, log } = this.context;
    const socket = socketPathOf(settings, state);
    if (settings.listen) this.listenToken = readListenToken(settings.listenTokenFile);

    const local = buildApi(this);
    let remote: FastifyInstance | undefined;
    try {
      await listenOnSocket(local, socket);
      const addresses = [socket];
      if (settings.listen) {
        remote = buildApi(this);
        requireToken(remote, () => this.listenToken);
        addresses.push(await listenOnTcp(remote, settings.listen));
      }
      log.info(`hierwatch-agent ${AGENT_VERSION} is listening on ${addresses.join(' and ')}`);
      notifyReady(log);
      const loops = Promise.all([this.enrolment.run(), this.scanner.run(), this.serverSync.run()]);
      await Promise.race([loops, this.graceAfterStop()]);
    } finally {
      await Promise.all([local.close(), remote?.close()]);
    }
  }

  async reload(load: () => Promise<DaemonOptions>): Promise<void> {
    const { context } = this;
    try {
      const fresh = withDefaults(await load());
      const { stateDir, socket, listen } = context.settings;
      const listenTokenFile = fresh.listenTokenFile ?? context.settings.listenTokenFile;
      if (fresh.listen) readListenToken(fresh.listenTokenFile);
      if (listen) this.listenToken = readListenToken(listenTokenFile);
      context.settings = { ...fresh, stateDir, socket, listen, listenTokenFile };
      context.serverClient = new ServerClient(context.settings);

      context.log.solved('config');
      context.log.info('Reread the configuration.');
      if (JSON.stringify([stateDir, socket, listen]) !== JSON.stringify([fresh.stateDir, fresh.socket, fresh.listen])) {
        context.log.problem('config', 'Restart the daemon: a new "state-dir", "socket" or "listen" needs that.');
      }
      this.enrolment.retryNow();
      this.applyChanges();
    } catch (error) {
      // Clear the problem first, so that every failed reload is logged, even with the same error.
      context.log.solved('config');
      context.log.problem('config', `The daemon keeps its old configuration: ${messageOf(error)}`);
    }
  }

  status(): Status {
    const { settings, state, log } = this.context;
    const wait = this.scanner.running ? Number.POSITIVE_INFINITY : this.scanner.msToNextScan();
    return collectStatus(settings, state, this.scanner.record, {
      problems: log.problems,
      facts: {
        version: AGENT_VERSION,
        pid: process.pid,
        startedAt: this.startedAt.toISOString(),
        scanning: this.scanner.running !== undefined,
        nextScanAt: Number.isFinite(wait) ? new Date(Date.now() + wait).toISOString() : null,
        lastCheckInAt: this.serverSync.lastCheckInAt?.toISOString() ?? null,
      },
    });
  }

  scanNow(): ScanNowAnswer | undefined {
    this.enrolment.refresh();
    if (this.context.hostId === undefined) return undefined;
    this.scanner.request();
    return { scan: this.scanner.running ? 'queued' : 'started' };
  }

  private applyChanges(): void {
    this.scanner.reschedule();
    this.serverSync.retryNow();
  }

  /** A scan stuck in the kernel, or an enrolment that waits for its answer, must not hold up a stop. */
  private graceAfterStop(): Promise<void> {
    const { stopping } = this.context;
    return new Promise((resolve) => {
      const start = (): unknown => setTimeout(resolve, STOP_GRACE_MS);
      if (stopping.aborted) start();
      else stopping.addEventListener('abort', start);
    });
  }
}

/** For systemd's Type=notify. A host that is not enrolled yet is ready too. */
function notifyReady(log: Log): void {
  const { NOTIFY_SOCKET: socket } = process.env;
  if (socket && !sendDatagram(socket, 'READY=1')) log.warn(`Cannot tell ${socket} that the daemon is ready.`);
}
