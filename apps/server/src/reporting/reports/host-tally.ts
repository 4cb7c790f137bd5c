import {
  type AuditDigest,
  type HostState,
  noFindings,
  type ReportedHost,
  type SeverityCounts,
} from '@hierwatch/contracts';
import type { ControlTally } from './control-tally.ts';
import { Counter } from './counter.ts';
import type { PeriodFinding } from './findings.ts';
import type { Subject } from './fleet.ts';
import { bySeverity } from './ranking.ts';
import { type Coverage, countUnlisted, NONE_UNRESOLVED, type RuleTally, type Unresolved } from './rule-tally.ts';
import type { BatchScans } from './scans.ts';
import type { LastScan } from './statements.ts';

const HOSTS_SHOWN = 200;
const PLACES_SHOWN = 30;
const FINDINGS_SHOWN = 8;
const WORST_STATE_FIRST: HostState[] = ['non-compliant', 'silent', 'incomplete', 'compliant'];

type HostDetail = AuditDigest['hostDetails']['items'][number];
type Lists = Pick<AuditDigest, 'silentHosts' | 'incompleteHosts' | 'wrongClockHosts' | 'hostDetails'>;

type Kept = Pick<PeriodFinding, 'rule' | 'path' | 'severity' | 'firstSeenAt'> & { message: string };
type HostFindings = { open: SeverityCounts; waived: number; byRule: Map<string, Unresolved>; worst: Kept[] };

function noHostFindings(): HostFindings {
  return { open: noFindings(), waived: 0, byRule: new Map(), worst: [] };
}

function worstOf(findings: Kept[]): Kept[] {
  return findings.sort((a, b) => bySeverity(a, b) || a.firstSeenAt - b.firstSeenAt).slice(0, FINDINGS_SHOWN);
}

function worstFirst(one: ReportedHost, other: ReportedHost): number {
  return (
    WORST_STATE_FIRST.indexOf(one.state) - WORST_STATE_FIRST.indexOf(other.state) ||
    other.openFindings.high - one.openFindings.high ||
    other.openFindings.medium - one.openFindings.medium ||
    other.openFindings.low - one.openFindings.low
  );
}

function firstOf<Item>(items: Item[], total = items.length): { total: number; items: Item[] } {
  return { total, items: items.slice(0, HOSTS_SHOWN) };
}

/** The hosts as they stood at the period's end. Give it a batch's findings, and then the batch. */
export class HostTally {
  readonly hosts: ReportedHost[] = [];
  #details: HostDetail[] = [];
  readonly #findings = new Map<string, HostFindings>();
  readonly #profiles = new Counter();
  readonly #versions = new Counter();
  readonly #excluded = new Counter(PLACES_SHOWN, 'other places');
  readonly #rules: RuleTally;
  readonly #controls: ControlTally;
  #scans = 0;
  #entriesScanned = 0;

  constructor(rules: RuleTally, controls: ControlTally) {
    this.#controls = controls;
    this.#rules = rules;
  }

  addFinding({ host, rule, path, severity, firstSeenAt, status, evidence }: PeriodFinding): void {
    if (status === 'resolved') return;
    const own = this.#findings.get(host.id) ?? noHostFindings();
    this.#findings.set(host.id, own);
    const ofRule = own.byRule.get(rule) ?? { ...NONE_UNRESOLVED };
    own.byRule.set(rule, ofRule);
    ofRule[status] += 1;
    if (status === 'waived') own.waived += 1;
    else {
      own.open[severity] += 1;
      own.worst.push({ rule, path, severity, firstSeenAt, message: evidence.message });
      if (own.worst.length > 2 * FINDINGS_SHOWN) own.worst = worstOf(own.worst);
    }
  }

  addBatch(subjects: Subject[], { count, last }: BatchScans): void {
    this.#scans += count;
    for (const subject of subjects) {
      const { scan, coverage = { results: [], gaps: [] }, excluded = [] } = last.get(subject.id) ?? {};
      this.#addHost(subject, scan, coverage);
      this.#controls.addResults(subject, coverage.results);
      if (subject.atEnd) this.#excluded.add(excluded);
    }
    this.#details = this.#details.sort(worstFirst).slice(0, HOSTS_SHOWN);
    this.#findings.clear();
  }

  lists(): Lists {
    const heard = this.hosts.filter(({ state }) => state !== 'silent');
    const wrongClocks = heard.filter(({ clockSkewSeconds }) => clockSkewSeconds !== undefined);
    return {
      ...(wrongClocks.length > 0 && { wrongClockHosts: firstOf(wrongClocks) }),
      silentHosts: firstOf(this.hosts.filter(({ state }) => state === 'silent')),
      incompleteHosts: firstOf(heard.filter(({ state, gaps }) => gaps > 0 || state === 'incomplete')),
      hostDetails: firstOf(this.#details, this.hosts.length),
    };
  }

  method(): Omit<AuditDigest['method'], 'serverVersion' | 'silentAfterHours' | 'weights'> {
    return {
      scans: this.#scans,
      entriesScanned: Math.min(this.#entriesScanned, Number.MAX_SAFE_INTEGER),
      hostsByProfile: this.#profiles.result(),
      hostsByAgentVersion: this.#versions.result(),
      hostsByExcludedPlace: this.#excluded.result(),
    };
  }

  #addHost({ id, name, os, atEnd }: Subject, scan: LastScan | undefined, coverage: Coverage): void {
    if (!atEnd) return;
    const { open, waived, byRule, worst } = this.#findings.get(id) ?? noHostFindings();
    const unlisted = coverage.results.reduce(
      (sum, result) => sum + countUnlisted(result, byRule.get(result.id) ?? NONE_UNRESOLVED),
      0,
    );
    const host: ReportedHost = {
      id,
      name,
      os,
      state: atEnd.state,
      score: atEnd.state === 'silent' ? null : atEnd.score,
      openFindings: open,
      waivedFindings: waived,
      lastScannedAt: scan?.scannedAt.toISOString() ?? null,
      gaps: coverage.gaps.length,
      unlistedFindings: Math.min(unlisted, Number.MAX_SAFE_INTEGER),
      ...(scan?.clockSkewSeconds ? { clockSkewSeconds: Number(scan.clockSkewSeconds) } : {}),
    };
    this.hosts.push(host);
    const findings = worstOf(worst).map((each) => ({ ...each, firstSeenAt: new Date(each.firstSeenAt).toISOString() }));
    this.#details.push({ ...host, findings });
    if (host.state !== 'silent') this.#rules.addHost(coverage, byRule);
    if (!scan) return;
    this.#entriesScanned += Number(scan.entriesScanned);
    this.#profiles.add([scan.profile]);
    this.#versions.add([scan.agentVersion]);
  }
}
