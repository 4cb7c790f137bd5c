import { randomUUID } from 'node:crypto';
import { type Bytes, escapeBytes, REPORT_SCHEMA_VERSION, type ScanReport } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { chooseRules, idleResult, type RuleOptions } from './choose-rules.ts';
import { Audit, type AuditSettings } from './engine/audit.ts';
import type { Progress } from './engine/audit-walk.ts';
import { optedInMounts, scanRemoteMounts } from './engine/remote-mounts.ts';
import type { RuleOutcome } from './engine/rule-findings.ts';
import { type ThreadOptions, walkWithThreads } from './engine/threads/worker-pool.ts';
import { readHostFacts } from './host-facts.ts';
import { namePackages } from './name-packages.ts';
import { trialRuleIds } from './policy/plan.ts';
import { remarkOn } from './policy/remarks.ts';
import { finishOutcome, policySections, withoutTrials } from './policy/results.ts';
import type { Rule } from './rule.ts';

export interface ScanOptions extends RuleOptions {
  root: Bytes;
  agentVersion: string;
  /** Whether the host takes policy from its server. */
  acceptsCentral?: boolean;
  labels?: Record<string, string>;
  /** The remote and FUSE mounts to scan, as mount points or patterns, and how long each may take. */
  remoteMounts?: { scan: Bytes[]; timeoutSeconds: number };
  /** A script that calls `serveMountScan`. Node runs it once for each of those mounts. */
  mountScanEntryPoint?: string;
  /** Without it, or with a rule that the caller wrote in code, this thread walks alone. */
  threads?: ThreadOptions;
  /** Adds the report's `tmpfiles` section, which costs two plans. */
  withTmpfilesView?: boolean;
  onProgress?(progress: Progress): void;
}

async function scanTree(tree: Tree, options: ScanOptions): Promise<ScanReport> {
  const startedAt = new Date();
  const { asOf = startedAt, remoteMounts } = options;
  const chosen = await chooseRules(tree, { ...options, asOf });
  const { plan, rules, facts, factsOptions } = chosen;
  const remote = optedInMounts(tree, remoteMounts?.scan ?? []);
  const settings: AuditSettings = {
    exclude: plan.exclude,
    policies: plan.policies,
    optedIn: remote.map(({ path }) => path),
    severities: Object.fromEntries(Object.entries(plan.ruleSettings).map(([id, { severity }]) => [id, severity])),
  };

  const idle = rules.map((rule) => idleResult(rule, chosen, settings.optedIn));
  const audit = new Audit(
    facts,
    rules.filter((_rule, index) => !idle[index]),
    settings,
    options.onProgress,
  );
  for (const run of audit.runs) run.begin();
  try {
    await walkWithThreads(audit, { root: tree.pathForThreads, facts: factsOptions, settings }, options.threads);
  } finally {
    audit.checks.close();
  }
  if (remoteMounts && remote.length > 0) {
    if (options.mountScanEntryPoint === undefined)
      throw new Error('A scan of remote mounts needs a mountScanEntryPoint.');
    const program = { entryPoint: options.mountScanEntryPoint, timeoutSeconds: remoteMounts.timeoutSeconds };
    await scanRemoteMounts(audit, tree, remote, { facts: factsOptions, settings }, program);
  }

  const closed = audit.runs.map((run) => run.close());
  const allOutcomes = rules.map((rule, index) => {
    const result = idle[index];
    return finishOutcome(rule, result ? { result, findings: [], exempted: [] } : (closed.shift() as RuleOutcome));
  });
  const onTrial = trialRuleIds(plan);
  const outcomes = allOutcomes.filter(({ result }) => !onTrial.has(result.id));
  const findings = outcomes.flatMap((outcome) => outcome.findings);
  namePackages(findings, facts);
  const coverage = audit.coverage.close();
  const gaps = [...plan.gaps, ...withoutTrials(coverage.gaps, plan)];
  const skipped = withoutTrials(coverage.skipped, plan);
  for (const [index, { result }] of allOutcomes.entries()) {
    const remark = remarkOn(rules[index] as Rule, result, skipped, facts);
    if (remark) result.remark = remark;
  }
  // It brings the schema library with it, which takes longer to load than a small tree does to scan.
  const view = options.withTmpfilesView ? await import('./tmpfiles-view.ts') : undefined;
  const tmpfiles = view?.viewTmpfiles(facts, settings.exclude);
  return {
    schemaVersion: REPORT_SCHEMA_VERSION,
    id: randomUUID(),
    agentVersion: options.agentVersion,
    host: { ...readHostFacts(tree), labels: options.labels },
    profile: facts.profile,
    root: escapeBytes(tree.hostPath),
    privileged: process.geteuid?.() === 0,
    startedAt: startedAt.toISOString(),
    finishedAt: new Date().toISOString(),
    asOf: asOf.toISOString(),
    entriesScanned: audit.walk.entriesScanned,
    complete: gaps.length === 0,
    gaps,
    skipped,
    rules: outcomes.map(({ result }) => result),
    exempted: outcomes.flatMap(({ exempted }) => exempted),
    findings,
    ...policySections(plan, options, allOutcomes),
    ...(tmpfiles && { tmpfiles }),
  };
}

/** Audits a tree. It keeps this thread busy until the local filesystems are done. */
export async function scan(options: ScanOptions): Promise<ScanReport> {
  const tree = Tree.open(options.root);
  try {
    return await scanTree(tree, options);
  } finally {
    tree.close();
  }
}
