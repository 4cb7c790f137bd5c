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
import { Audit, type AuditSettings } from './engine/audit.ts';
import type { Progress } from './engine/audit-walk.ts';
import { optedInMounts, scanRemoteMounts } from './engine/remote-mounts.ts';
import { type ThreadOptions, walkWithThreads } from './engine/threads/worker-pool.ts';
import { gatherFacts } from './facts.ts';
import { readHostFacts } from './host-facts.ts';
import { namePackages } from './name-packages.ts';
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
  /** A script that calls `serveMountScan`. Node runs it once for each of those mounts. */
  mountScanEntryPoint?: string;
  /** Without it, or with a rule that is not in the catalogue, this thread walks alone. */
  threads?: ThreadOptions;
  ages?: { varTmpSeconds?: number; graceSeconds?: number };
  /** Adds the report's `tmpfiles` section, which costs two plans. */
  withTmpfilesView?: boolean;
  onProgress?(progress: Progress): void;
}

/** The ids of the rules that the profile and the settings switch on. */
export function enabledRuleIds(
  rules: readonly Rule[],
  profile: Profile,
  settings: ScanOptions['ruleSettings'] = {},
): string[] {
  return rules
    .filter(({ info }) => settings[info.id]?.enabled ?? info.profiles.includes(profile))
    .map(({ info }) => info.id);
}

/** The result of a rule that does not run; undefined for one that does. */
function idleResult({ info, notApplicable }: Rule, facts: Facts, setting: RuleSetting = {}): RuleResult | undefined {
  const disabled = !facts.isEnabled(info.id);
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

async function scanTree(tree: Tree, options: ScanOptions): Promise<ScanReport> {
  const startedAt = new Date();
  const { profile = 'default', asOf = startedAt, rules = RULES, ruleSettings = {}, remoteMounts } = options;
  const enabledRules = enabledRuleIds(rules, profile, ruleSettings);
  const factsOptions = { profile, asOf, enabledRules, systemdVersion: options.systemdVersion, ages: options.ages };
  const facts = gatherFacts(tree, factsOptions);
  const remote = optedInMounts(tree, remoteMounts?.scan ?? []);
  const settings: AuditSettings = {
    exclude: options.exclude ?? [],
    optedIn: remote.map(({ path }) => path),
    severities: Object.fromEntries(Object.entries(ruleSettings).map(([id, { severity }]) => [id, severity])),
  };

  const idle = rules.map((rule) => idleResult(rule, facts, ruleSettings[rule.info.id]));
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
  const outcomes = idle.flatMap((result) => (result ? [{ result, findings: [], exempted: [] }] : closed.splice(0, 1)));
  const findings = outcomes.flatMap((outcome) => outcome.findings);
  namePackages(findings, facts);
  const { gaps, skipped } = audit.coverage.close();
  // It brings the schema library with it, which takes longer to load than a small tree does to scan.
  const view = options.withTmpfilesView ? await import('./tmpfiles-view.ts') : undefined;
  const tmpfiles = view?.viewTmpfiles(facts, settings.exclude);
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
    entriesScanned: audit.walk.entriesScanned,
    complete: gaps.length === 0,
    gaps,
    skipped,
    rules: outcomes.map(({ result }) => result),
    exempted: outcomes.flatMap(({ exempted }) => exempted),
    findings,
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
