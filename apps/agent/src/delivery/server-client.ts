import {
  AGENT_POLICIES_ROUTE,
  type CentralPolicy,
  CHECK_IN_ROUTE,
  type CheckInRequest,
  type CheckInResponse,
  centralPoliciesSchema,
  checkInResponseSchema,
  REPORT_REFUSED_STATUSES,
  REPORT_ROUTE,
  type ReportReceipt,
  ROTATE_KEY_ROUTE,
  reportReceiptSchema,
  rotatedKeySchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { AGENT_VERSION } from '../version.ts';
import { Connection, DeliveryError, type Endpoint } from './connection.ts';
import { parseServerUrl } from './server-url.ts';
import type { DeliverySettings } from './settings.ts';
import { Spool, type SpoolCounts, type SpooledReport } from './spool.ts';
import type { Identity } from './state.ts';
import { AgentState } from './state.ts';
import { readCaFile } from './trust.ts';

export { DeliveryError };

export interface FlushResult {
  delivered: number;
  receipts: ReportReceipt[];
  /** Why reports were set aside. */
  refusals: string[];
  /** Why it stopped with reports still waiting. */
  problem?: string;
  retryAfterMs?: number;
}

const DELIVERY_FILE = 'delivery.json';
const deliverySchema = z.object({ lastDeliveredAt: z.string().optional(), lastProblem: z.string().optional() });

export type DeliveryStatus = SpoolCounts & z.infer<typeof deliverySchema> & { refusedDirectory: string };

/** Whether the server rejected the report itself, so that resending cannot help. A proxy's refusal can be mended. */
function isRefusal(error: unknown): error is DeliveryError {
  return (
    error instanceof DeliveryError && error.problem !== undefined && REPORT_REFUSED_STATUSES.includes(error.status ?? 0)
  );
}

/** Sends an enrolled host's reports and check-ins to its server. */
export class ServerClient {
  readonly spool: Spool;
  private readonly state: AgentState;
  private connection: Connection | undefined;

  constructor(private readonly settings: DeliverySettings) {
    this.state = new AgentState(settings.stateDir);
    this.spool = new Spool(this.state, settings.spool);
  }

  /** Throws if the host is not enrolled, or a setting is wrong. Rereads the identity, which may have changed. */
  connect(): { connection: Connection; secret: string } {
    const identity = this.state.readIdentity();
    if (!identity) {
      throw new Error(
        `This host is not enrolled: ${this.state.directory} holds no identity. Run \`hierwatch-agent enrol\` first.`,
      );
    }
    const { server = identity.server, caFile, proxy, allowHttp = identity.allowHttp } = this.settings;
    const endpoint: Endpoint = {
      server: parseServerUrl(server),
      ca: caFile ? readCaFile(caFile) : identity.ca,
      proxy,
      allowHttp,
    };
    if (!this.connection || JSON.stringify(this.connection.endpoint) !== JSON.stringify(endpoint)) {
      this.connection = new Connection(endpoint);
    }
    return { connection: this.connection, secret: identity.hostKey };
  }

  async checkIn(status: CheckInRequest['status'], signal?: AbortSignal): Promise<CheckInResponse> {
    const { connection, secret } = this.connect();
    const body: CheckInRequest = { agentVersion: AGENT_VERSION, status };
    return connection.post({ route: CHECK_IN_ROUTE, secret, body, answerSchema: checkInResponseSchema, signal });
  }

  async fetchPolicies(): Promise<CentralPolicy[]> {
    const { connection, secret } = this.connect();
    try {
      return (
        await connection.post({ route: AGENT_POLICIES_ROUTE, secret, body: {}, answerSchema: centralPoliciesSchema })
      ).items;
    } catch (error) {
      // A server of 0.1.0 has no policies. A proxy's 404 says nothing of that.
      if (error instanceof DeliveryError && error.status === 404 && error.problem !== undefined) return [];
      throw error;
    }
  }

  /** Makes a call that changes nothing, and throws if the server does not take the key. */
  async checkKey(): Promise<void> {
    await this.fetchPolicies();
  }

  /** The server takes the old key until it sees the new one, which is stored first. So a crash locks nobody out. */
  async rotateKey(): Promise<void> {
    this.connect();
    const release = await this.state.waitForLock('enrol');
    try {
      const { connection, secret } = this.connect();
      const { hostKey } = await connection.post({
        route: ROTATE_KEY_ROUTE,
        secret,
        body: {},
        answerSchema: rotatedKeySchema,
      });
      this.state.writeIdentity({ ...(this.state.readIdentity() as Identity), hostKey });
      await this.checkKey().catch((cause: Error) => {
        throw new Error(`The new key is saved, but the old one works until the agent's next call. ${cause.message}`);
      });
    } finally {
      release();
    }
  }

  /** Delivers the spooled reports, oldest first, until none is left or a delivery fails. Never throws. */
  async flush(signal?: AbortSignal): Promise<FlushResult> {
    const receipts: ReportReceipt[] = [];
    const refusals: string[] = [];
    let failure: Pick<FlushResult, 'problem' | 'retryAfterMs'> = {};
    let release: (() => void) | undefined;
    try {
      release = await this.state.waitForLock('delivery', signal);
      for (let [next] = this.spool.waiting(); next; [next] = this.spool.waiting()) {
        const outcome = await this.deliver(next, signal);
        if (typeof outcome === 'string') refusals.push(outcome);
        else if (outcome) receipts.push(outcome);
      }
    } catch (error) {
      failure = { problem: (error as Error).message, retryAfterMs: (error as Partial<DeliveryError>).retryAfterMs };
    }
    if (!signal?.aborted) this.recordOutcome(receipts.length > 0, failure.problem);
    release?.();
    return { delivered: receipts.length, receipts, refusals, ...failure };
  }

  /** Delivers the spooled reports, then one that could not be written to the spool. Throws if any delivery fails. */
  async deliverUnspooled(id: string, gzipped: Buffer): Promise<void> {
    const { problem } = await this.flush();
    if (problem !== undefined) throw new Error(problem);
    await this.upload(id, gzipped);
    this.recordOutcome(true, undefined);
  }

  status(): DeliveryStatus {
    const { refusedDirectory } = this.spool;
    return { ...this.spool.counts(), ...this.state.readOptional(DELIVERY_FILE, deliverySchema), refusedDirectory };
  }

  private upload(id: string, body: Buffer, signal?: AbortSignal): Promise<ReportReceipt> {
    const { connection, secret } = this.connect();
    // An answer counts as an acknowledgement only if it carries this report's id.
    const answerSchema = reportReceiptSchema.refine(({ reportId }) => reportId === id);
    return connection.post({ route: REPORT_ROUTE, secret, body, answerSchema, signal });
  }

  /** Returns the receipt, or why the report was set aside. */
  private async deliver(report: SpooledReport, signal?: AbortSignal): Promise<ReportReceipt | string | undefined> {
    const body = this.spool.read(report);
    if (!body) return undefined;
    try {
      const receipt = await this.upload(report.id, body, signal);
      this.spool.remove(report);
      return receipt;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const { requestId } = error;
      const reason = requestId ? `${error.message} (request ${requestId})` : error.message;
      this.spool.moveToRefused(report, reason);
      return reason;
    }
  }

  private recordOutcome(delivered: boolean, lastProblem: string | undefined): void {
    const before = this.state.readOptional(DELIVERY_FILE, deliverySchema);
    if (!delivered && before?.lastProblem === lastProblem) return;
    const lastDeliveredAt = delivered ? new Date().toISOString() : before?.lastDeliveredAt;
    try {
      this.state.write(DELIVERY_FILE, { lastDeliveredAt, lastProblem });
    } catch {
      // Only `status` reads this file. On a full disk, delivery is what frees space, so it must go on.
    }
  }
}
