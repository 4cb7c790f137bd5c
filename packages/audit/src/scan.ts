import { randomUUID } from 'node:crypto';
import {
  type Bytes,
  escapeBytes,
  type Profile,
  REPORT_SCHEMA_VERSION,
  type RuleResult,
  type ScanReport,
} from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { AuditWalk, type Progress } from './engine/audit-walk.ts';
import { Coverage } from './engine/coverage.ts';
import { RuleRun } from './engine/rule-run.ts';
import { gatherFacts } from './facts.ts';
import { readHostFacts } from './host-facts.ts';
import type { Facts, Rule } from './rule.ts';
import { RULES } from './rules/index.ts';

export interface ScanOptions {
  root: Bytes;
  agentVersion: string;
  profile?: Profile;
  /** The moment at which ages are judged. Now, unless given. */
  asOf?: Date;
  /** Whose behaviour to assume. Detected, unless given. */
  systemdVersion?: number;
  /** The whole catalogue, unless given. */
  rules?: readonly Rule[];
  onProgress?(progress: Progress): void;
}

/** The result of a rule that does not run; undefined for one that does. */
function idleResult({ info, notApplicable }: Rule, facts: Facts): RuleResult | undefined {
  const disabled = !info.profiles.includes(facts.profile);
  const reason = disabled ? `Not in the ${facts.profile} profile.` : notApplicable?.(facts);
  if (reason === undefined) return undefined;
  return { id: info.id, status: 'not-applicable', severity: info.severity, count: 0, disabled, reason };
}

function scanTree(tree: Tree, options: ScanOptions): ScanReport {
  const startedAt = new Date();
  const { profile = 'default', asOf = startedAt, rules = RULES } = options;
  const facts = gatherFacts(tree, { profile, asOf, systemdVersion: options.systemdVersion });
  const coverage = new Coverage();

  const planned = rules.map((rule) => idleResult(rule, facts) ?? new RuleRun(rule, facts, coverage));
  const runs = planned.filter((item) => item instanceof RuleRun);
  for (const run of runs) run.begin();
  const walk = new AuditWalk(tree, runs, coverage, options.onProgress);
  walk.run();

  const outcomes = planned.map((item) =>
    item instanceof RuleRun ? item.ledger.close(item.blind) : { result: item, findings: [], exempted: [] },
  );
  const { gaps, skipped } = coverage.close();
  return {
    schemaVersion: REPORT_SCHEMA_VERSION,
    id: randomUUID(),
    agentVersion: options.agentVersion,
    host: readHostFacts(tree),
    profile,
    root: escapeBytes(tree.hostPath),
    privileged: process.geteuid?.() === 0,
    startedAt: startedAt.toISOString(),
    finishedAt: new Date().toISOString(),
    asOf: asOf.toISOString(),
    entriesScanned: walk.entriesScanned,
    complete: gaps.length === 0,
    gaps,
    skipped,
    rules: outcomes.map(({ result }) => result),
    exempted: outcomes.flatMap(({ exempted }) => exempted),
    findings: outcomes.flatMap(({ findings }) => findings),
  };
}

/** Audits a tree. It keeps this thread busy until it is done. */
export async function scan(options: ScanOptions): Promise<ScanReport> {
  const tree = Tree.open(options.root);
  try {
    return scanTree(tree, options);
  } finally {
    tree.close();
  }
}
