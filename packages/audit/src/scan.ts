import { randomUUID } from 'node:crypto';
import {
  type Bytes,
  escapeBytes,
  type Profile,
  REPORT_SCHEMA_VERSION,
  type RuleResult,
  type ScanReport,
  type Severity,
} from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { AuditWalk, type Progress } from './engine/audit-walk.ts';
import { Coverage } from './engine/coverage.ts';
import { Exclusions } from './engine/exclusions.ts';
import { RuleRun } from './engine/rule-run.ts';
import { Scope } from './engine/scope.ts';
import { gatherFacts } from './facts.ts';
import { readHostFacts } from './host-facts.ts';
import type { Facts, Rule } from './rule.ts';
import { RULES } from './rules/index.ts';

export interface RuleSetting {
  /** True also switches on a rule that the profile lacks. */
  enabled?: boolean;
  /** Overrides that of the rule and of all its findings. */
  severity?: Severity;
}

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
  /** Absolute patterns. What they match is not walked, and no finding at or below it is reported. */
  exclude?: Bytes[];
  /** By rule id. */
  ruleSettings?: Record<string, RuleSetting>;
  labels?: Record<string, string>;
  /** The remote and FUSE mounts to scan, as mount points or patterns, and how long each may take. */
  remoteMounts?: { scan: Bytes[]; timeoutSeconds: number };
  ages?: { varTmpSeconds?: number; graceSeconds?: number };
  onProgress?(progress: Progress): void;
}

/** The result of a rule that does not run; undefined for one that does. */
function idleResult({ info, notApplicable }: Rule, facts: Facts, setting: RuleSetting = {}): RuleResult | undefined {
  const disabled = !(setting.enabled ?? info.profiles.includes(facts.profile));
  const whyDisabled =
    setting.enabled === false ? 'Switched off in the configuration.' : `Not in the ${facts.profile} profile.`;
  const reason = disabled ? whyDisabled : notApplicable?.(facts);
  if (reason === undefined) return undefined;
  return {
    id: info.id,
    status: 'not-applicable',
    severity: setting.severity ?? info.severity,
    count: 0,
    disabled,
    reason,
  };
}

function scanTree(tree: Tree, options: ScanOptions): ScanReport {
  const startedAt = new Date();
  const { profile = 'default', asOf = startedAt, rules = RULES } = options;
  const facts = gatherFacts(tree, { profile, asOf, systemdVersion: options.systemdVersion, ages: options.ages });
  const coverage = new Coverage();
  const exclusions = new Exclusions(options.exclude);

  const planned = rules.map((rule) => {
    const setting = options.ruleSettings?.[rule.info.id];
    return idleResult(rule, facts, setting) ?? new RuleRun(rule, facts, coverage, exclusions, setting?.severity);
  });
  const runs = planned.filter((item) => item instanceof RuleRun);
  for (const run of runs) run.begin();
  const walk = new AuditWalk(tree, new Scope(tree, exclusions), runs, coverage, options.onProgress);
  walk.run();

  const outcomes = planned.map((item) =>
    item instanceof RuleRun ? item.ledger.close(item.blind) : { result: item, findings: [], exempted: [] },
  );
  const { gaps, skipped } = coverage.close();
  return {
    schemaVersion: REPORT_SCHEMA_VERSION,
    id: randomUUID(),
    agentVersion: options.agentVersion,
    host: { ...readHostFacts(tree), labels: options.labels },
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
