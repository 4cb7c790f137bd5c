import {
  type AuditDigest,
  type Gap,
  type HostState,
  noFindings,
  type ReportedHost,
  type RuleResult,
  type SeverityCounts,
} from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import { findLastScans, type LastScan } from '../db/report-statements.ts';
import type { Evidence } from '../findings/store.ts';
import type { PeriodFinding } from './findings.ts';
import type { Subject } from './fleet.ts';
import type { Period } from './period.ts';
import { bySeverity, Ranking } from './ranking.ts';
import { type Coverage, countUnlisted, NONE_UNRESOLVED, type RuleTally, type Unresolved } from './rule-tally.ts';

const HOSTS_SHOWN = 200;
const FINDINGS_SHOWN = 8;
const WORST_STATE_FIRST: HostState[] = ['non-compliant', 'silent', 'incomplete', 'compliant'];

type HostDetail = AuditDigest['hostDetails']['items'][number];
type Lists = Pick<AuditDigest, 'silentHosts' | 'incompleteHosts' | 'hostDetails'>;

interface HostFindings {
  open: SeverityCounts;
  waived: number;
  byRule: Map<string, Unresolved>;
  worst: Ranking<PeriodFinding>;
}

function noHostFindings(): HostFindings {
  const worst: HostFindings['worst'] = new Ranking(
    FINDINGS_SHOWN,
    (one, other) => bySeverity(one, other) || one.firstSeenAt - other.firstSeenAt,
  );
  return { open: noFindings(), waived: 0, byRule: new Map(), worst };
}

function toDetail({ rule, path, severity, evidence, firstSeenAt }: PeriodFinding): HostDetail['findings'][number] {
  const { message } = JSON.parse(evidence) as Evidence;
  return { rule, path, severity, message, firstSeenAt: new Date(firstSeenAt).toISOString() };
}

function worstFirst(one: ReportedHost, other: ReportedHost): number {
  return (
    WORST_STATE_FIRST.indexOf(one.state) - WORST_STATE_FIRST.indexOf(other.state) ||
    other.openFindings.high - one.openFindings.high ||
    other.openFindings.medium - one.openFindings.medium ||
    other.openFindings.low - one.openFindings.low
  );
}

async function readCoverages(queries: Queries, scans: LastScan[]): Promise<Map<string, Coverage>> {
  const hashes = new Set(scans.flatMap((scan) => [scan.rulesHash, scan.gapsHash]));
  const stored = await queries.scanPart.findMany({ where: { hash: { in: [...hashes] } } });
  const parts = new Map(stored.map(({ hash, content }) => [hash, JSON.parse(content) as unknown]));
  return new Map(
    scans.map(({ hostId, rulesHash, gapsHash }) => [
      hostId,
      { results: parts.get(rulesHash) as RuleResult[], gaps: parts.get(gapsHash) as Gap[] },
    ]),
  );
}

/** The hosts as they stood at the period's end. Give it a batch's findings, and then the batch. */
export class HostTally {
  readonly hosts: ReportedHost[] = [];
  readonly #silent = new Ranking<ReportedHost>(HOSTS_SHOWN);
  readonly #incomplete = new Ranking<ReportedHost>(HOSTS_SHOWN);
  readonly #details = new Ranking<HostDetail>(HOSTS_SHOWN, worstFirst);
  readonly #findings = new Map<string, HostFindings>();
  readonly #profiles = new Map<string, number>();
  readonly #versions = new Map<string, number>();
  readonly #period: Period;
  readonly #rules: RuleTally;
  #scans = 0;
  #entriesScanned = 0;

  constructor(period: Period, rules: RuleTally) {
    this.#period = period;
    this.#rules = rules;
  }

  addFinding(finding: PeriodFinding): void {
    const { host, rule, severity, status } = finding;
    if (status === 'resolved') return;
    const own = this.#findings.get(host.id) ?? noHostFindings();
    this.#findings.set(host.id, own);
    const ofRule = own.byRule.get(rule) ?? { ...NONE_UNRESOLVED };
    own.byRule.set(rule, ofRule);
    ofRule[status] += 1;
    if (status === 'waived') own.waived += 1;
    else {
      own.open[severity] += 1;
      own.worst.add(finding);
    }
  }

  async addBatch(queries: Queries, subjects: Subject[]): Promise<void> {
    const { from, to } = this.#period;
    const ids = subjects.map(({ id }) => id);
    const [count, scans] = await Promise.all([
      queries.scan.count({ where: { hostId: { in: ids }, outcome: 'applied', scannedAt: { gt: from, lte: to } } }),
      findLastScans(queries, ids, to),
    ]);
    this.#scans += count;
    const coverages = await readCoverages(queries, scans);
    for (const subject of subjects) {
      const scan = scans.find(({ hostId }) => hostId === subject.id);
      this.#addHost(subject, scan, coverages.get(subject.id) ?? { results: [], gaps: [] });
    }
    this.#findings.clear();
  }

  lists(): Lists {
    return {
      silentHosts: this.#silent.result(),
      incompleteHosts: this.#incomplete.result(),
      hostDetails: this.#details.result(),
    };
  }

  method(): Pick<AuditDigest['method'], 'scans' | 'entriesScanned' | 'hostsByProfile' | 'hostsByAgentVersion'> {
    return {
      scans: this.#scans,
      entriesScanned: Math.min(this.#entriesScanned, Number.MAX_SAFE_INTEGER),
      hostsByProfile: Object.fromEntries(this.#profiles),
      hostsByAgentVersion: Object.fromEntries(this.#versions),
    };
  }

  #addHost({ id, name, os, standing }: Subject, scan: LastScan | undefined, coverage: Coverage): void {
    if (!standing) return;
    const { open, waived, byRule, worst } = this.#findings.get(id) ?? noHostFindings();
    const unlisted = coverage.results.reduce(
      (sum, result) => sum + countUnlisted(result, byRule.get(result.id) ?? NONE_UNRESOLVED),
      0,
    );
    const host: ReportedHost = {
      id,
      name,
      os,
      state: standing.state,
      score: standing.score,
      openFindings: open,
      waivedFindings: waived,
      lastScannedAt: scan?.scannedAt.toISOString() ?? null,
      gaps: coverage.gaps.length,
      unlistedFindings: Math.min(unlisted, Number.MAX_SAFE_INTEGER),
    };
    this.hosts.push(host);
    this.#details.add({ ...host, findings: worst.result().items.map(toDetail) });
    if (host.state === 'silent') this.#silent.add(host);
    else {
      this.#rules.addHost(coverage, byRule);
      if (host.gaps > 0 || host.state === 'incomplete') this.#incomplete.add(host);
    }
    if (!scan) return;
    this.#entriesScanned += Number(scan.entriesScanned);
    this.#profiles.set(scan.profile, (this.#profiles.get(scan.profile) ?? 0) + 1);
    this.#versions.set(scan.agentVersion, (this.#versions.get(scan.agentVersion) ?? 0) + 1);
  }
}
