// A host that makes up reports, and remembers what the server must therefore say of it.
import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import {
  ENROL_ROUTE,
  type EnrolResponse,
  type Finding,
  REPORT_ROUTE,
  type ReportReceipt,
  type ScanReport,
} from '@hierwatch/contracts';
import type { Random } from './random.ts';
import type { FaultServer } from './server.ts';

export const SEVERITIES = ['high', 'medium', 'low'] as const;

/** A report, and what applying it must do. */
export interface Step {
  reportId: string;
  opened: number;
  resolved: number;
}

interface Pending extends Step {
  body: Buffer;
  findings: Finding[];
}

function post(url: string, secret: string, body: Buffer | string): Promise<Response> {
  const encoding: Record<string, string> = Buffer.isBuffer(body) ? { 'content-encoding': 'gzip' } : {};
  const headers = { authorization: `Bearer ${secret}`, 'content-type': 'application/json', ...encoding };
  return fetch(url, { method: 'POST', headers, body });
}

function findingAt(place: number, mode: number): Finding {
  const severity = SEVERITIES[place % SEVERITIES.length] ?? 'low';
  return {
    rule: `${severity}-rule`,
    severity,
    path: `/srv/${place % 7}/file-${place}`,
    message: 'Anyone can write to it',
    observed: `mode 066${mode}`,
    expected: 'no write access for others',
  };
}

function missingFrom(findings: Finding[], others: Finding[]): number {
  const paths = new Set(others.map(({ path }) => path));
  return findings.filter(({ path }) => !paths.has(path)).length;
}

export class ModelHost {
  /** The reports that the server is known to have, oldest first, and the findings of the last. */
  readonly steps: Step[] = [];
  findings: Finding[] = [];
  /** Sent, but not acknowledged. The server may have all of it, or none. */
  pending?: Pending;

  private constructor(
    private readonly server: FaultServer,
    readonly name: string,
    readonly identity: EnrolResponse,
    private readonly places: number,
    private readonly random: Random,
  ) {}

  /** Its findings lie in about half of `places` paths. */
  static async enrol(
    server: FaultServer,
    token: string,
    name: string,
    places: number,
    random: Random,
  ): Promise<ModelHost> {
    const response = await post(server.url + ENROL_ROUTE, token, JSON.stringify({ host: { hostname: name } }));
    if (!response.ok) throw new Error(`Enrolment gave ${response.status}: ${await response.text()}`);
    return new ModelHost(server, name, (await response.json()) as EnrolResponse, places, random);
  }

  /** Sends the pending report again, or else a new one, which has an even chance of changing anything. */
  send(isChanged: boolean = this.steps.length === 0 || this.random(2) === 0): Promise<Response> {
    this.pending ??= this.makeReport(isChanged ? this.changedFindings() : this.findings);
    return post(this.server.url + REPORT_ROUTE, this.identity.hostKey, this.pending.body);
  }

  /** Takes the answer to `send`, which must be an acknowledgement with this outcome. */
  acknowledge(receipt: ReportReceipt, outcome: ReportReceipt['outcome']): void {
    if (!this.pending || receipt.reportId !== this.pending.reportId || receipt.outcome !== outcome) {
      throw new Error(`${this.name} expected its report to be ${outcome}, and got ${JSON.stringify(receipt)}`);
    }
    const { reportId, opened, resolved, findings } = this.pending;
    this.steps.push({ reportId, opened, resolved });
    this.findings = findings;
    this.pending = undefined;
  }

  /** A tenth of the places are drawn again, so findings open, close and change their evidence. */
  private changedFindings(): Finding[] {
    const before = new Map(this.findings.map((finding) => [finding.path, finding]));
    return Array.from({ length: this.places }, (_, place) => findingAt(place, 6 + this.random(2))).flatMap((drawn) => {
      if (this.steps.length > 0 && this.random(10) > 0) return before.get(drawn.path) ?? [];
      return this.random(2) === 0 ? drawn : [];
    });
  }

  private makeReport(findings: Finding[]): Pending {
    const now = new Date().toISOString();
    const report: ScanReport = {
      schemaVersion: 1,
      id: randomUUID(),
      sequence: this.steps.length + 1,
      agentVersion: '0.1.0',
      host: { hostname: this.name },
      profile: 'default',
      root: '/',
      privileged: true,
      startedAt: now,
      finishedAt: now,
      asOf: now,
      entriesScanned: 1000,
      complete: true,
      gaps: [],
      skipped: [],
      exempted: [],
      rules: SEVERITIES.map((severity) => {
        const count = findings.filter((finding) => finding.severity === severity).length;
        return { id: `${severity}-rule`, severity, count, status: count > 0 ? 'fail' : 'pass' };
      }),
      findings,
    };
    return {
      reportId: report.id,
      opened: missingFrom(findings, this.findings),
      resolved: missingFrom(this.findings, findings),
      body: gzipSync(JSON.stringify(report)),
      findings,
    };
  }
}
