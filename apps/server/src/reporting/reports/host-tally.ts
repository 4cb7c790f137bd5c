import {
  type AuditDigest,
  type HostState,
  noFindings,
  type ReportedHost,
  type SeverityCounts,
} from '@hierwatch/contracts';
import type { PeriodFinding } from './findings.ts';
import type { Subject } from './fleet.ts';
import { bySeverity, Ranking } from './ranking.ts';
import { type Coverage, countUnlisted, NONE_UNRESOLVED, type RuleTally, type Unresolved } from './rule-tally.ts';
import type { BatchScans } from './scans.ts';
import type { LastScan } from './statements.ts';

const HOSTS_SHOWN = 200;
const FINDINGS_SHOWN = 8;
const WORST_STATE_FIRST: HostState[] = ['non-compliant', 'silent', 'incomplete', 'compliant'];

type HostDetail = AuditDigest['hostDetails']['items'][number];
type Lists = Pick<AuditDigest, 'silentHosts' | 'incompleteHosts' | 'hostDetails'>;

interface HostFindings {
  open: SeverityCounts;
  waived: number;
  byRule: Map<string, Unresolved>;
  worst: HostDetail['findings'];
}

type Kept = Pick<PeriodFinding, 'rule' | 'path' | 'severity' | 'firstSeenAt'> & { message: string };
type Rank = Pick<ReportedHost, 'state' | 'openFindings'>;

function noHostFindings(): HostFindings {
  return { open: noFindings(), waived: 0, byRule: new Map(), worst: [] };
}

function worstAndOldestFirst(one: Kept, other: Kept): number {
  return bySeverity(one, other) || one.firstSeenAt - other.firstSeenAt;
}

function toDetail({ rule, path, severity, message, firstSeenAt }: Kept): HostDetail['findings'][number] {
  return { rule, path, severity, message, firstSeenAt: new Date(firstSeenAt).toISOString() };
}

function worstFirst(one: Rank, other: Rank): number {
  return (
    WORST_STATE_FIRST.indexOf(one.state) - WORST_STATE_FIRST.indexOf(other.state) ||
    other.openFindings.high - one.openFindings.high ||
    other.openFindings.medium - one.openFindings.medium ||
    other.openFindings.low - one.openFindings.low
  );
}

/** The hosts as they stood at the period's end. Give it a batch's findings, and then the batch. */
export class HostTally {
  readonly hosts: ReportedHost[] = [];
  readonly #silent = new Ranking<ReportedHost>(HOSTS_SHOWN);
  readonly #incomplete = new Ranking<ReportedHost>(HOSTS_SHOWN);
  readonly #details = new Ranking<HostDetail, Rank>(HOSTS_SHOWN, worstFirst);
  readonly #findings = new Map<string, HostFindings>();
  readonly #profiles = new Map<string, number>();
  readonly #versions = new Map<string, number>();
  readonly #rules: RuleTally;
  /** The host whose findings are passing. */
  #current: { host: Subject; own: HostFindings; worst: Ranking<Kept> } | undefined;
  #scans = 0;
  #entriesScanned = 0;

  constructor(rules: RuleTally) {
    this.#rules = rules;
  }

  addFinding(finding: PeriodFinding): void {
    const { host, rule, path, severity, firstSeenAt, status } = finding;
    if (status === 'resolved') return;
    if (this.#current?.host !== host) {
      this.#settle();
      this.#current = {
        host,
        own: noHostFindings(),
        worst: new Ranking<Kept>(FINDINGS_SHOWN, worstAndOldestFirst),
      };
    }
    const { own, worst } = this.#current;
    const ofRule = own.byRule.get(rule) ?? { ...NONE_UNRESOLVED };
    own.byRule.set(rule, ofRule);
    ofRule[status] += 1;
    if (status === 'waived') own.waived += 1;
    else {
      own.open[severity] += 1;
      worst.add({ rule, path, severity, firstSeenAt, message: finding.evidence.message });
    }
  }

  addBatch(subjects: Subject[], { count, last }: BatchScans): void {
    this.#settle();
    this.#scans += count;
    for (const subject of subjects) {
      const { scan, coverage = { results: [], gaps: [] } } = last.get(subject.id) ?? {};
      this.#addHost(subject, scan, coverage);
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

  #settle(): void {
    if (!this.#current) return;
    const { host, own, worst } = this.#current;
    own.worst = worst.result().items.map(toDetail);
    this.#findings.set(host.id, own);
    this.#current = undefined;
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
    this.#details.add({ ...host, findings: worst });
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
