import { z } from 'zod';
import { REPORT_LIMITS } from './limits.ts';
import { CONTROL_STATUSES, POLICY_MODES } from './policy-terms.ts';
import { remedySchema } from './remedy.ts';
import { countSchema, printable, slugSchema, textSchema } from './report-fields.ts';
import { tmpfilesViewSchema } from './tmpfiles-view.ts';
import { RULE_STATUSES, SEVERITIES } from './vocabulary.ts';

// Objects drop keys that they do not know, and reasons and kinds are open strings, so that a newer agent can report
// to an older server.

export { countSchema, slugSchema, textSchema };

export const severitySchema = z.enum(SEVERITIES);
export const ruleIdSchema = slugSchema;
export const timestampSchema = z.iso.datetime({ offset: true });

/** An absolute path as `escapeBytes` writes it. */
export const pathSchema = printable(REPORT_LIMITS.path).startsWith('/');

export const hostFactsSchema = z.object({
  hostname: textSchema.min(1),
  /** A hash of /etc/machine-id, which is not to leave the host. Clones may share it. */
  machineIdHash: printable(128).optional(),
  /** Differs between live machines, clones included. */
  bootId: printable(128).optional(),
  os: z.object({ id: textSchema, version: textSchema, name: textSchema }).optional(),
  kernel: textSchema.optional(),
  architecture: textSchema.optional(),
  systemdVersion: countSchema.optional(),
  /** What the host says of itself. Never a basis for trust. */
  labels: z.record(printable(100), printable(200)).optional(),
  /** Set by the server: how many more labels the host reported than it keeps. */
  droppedLabels: countSchema.optional(),
});

/** The inode as the scan found it. */
export const nodeSchema = z.object({
  type: slugSchema,
  mode: z.string().regex(/^[0-7]{4}$/),
  uid: countSchema,
  gid: countSchema,
  /** Decimal; inode numbers pass 2^53. */
  inode: z.string().regex(/^\d{1,20}$/),
});

export const fixSchema = z.object({
  advice: textSchema,
  /** One line of bash for a person to review and run, where a safe one exists. */
  command: printable(2 * REPORT_LIMITS.path).optional(),
  /** The same for programs. One of a kind that is not known here is dropped. */
  remedy: remedySchema.optional().catch(undefined),
});

export const findingSchema = z.object({
  rule: ruleIdSchema,
  severity: severitySchema,
  path: pathSchema,
  /** Tells apart findings of one rule on one path. Stable between scans. */
  discriminator: printable(200).optional(),
  message: textSchema,
  observed: textSchema,
  expected: textSchema,
  fix: fixSchema.optional(),
  node: nodeSchema.optional(),
  /** The installed package that owns the path. */
  package: textSchema.optional(),
  /** The tmpfiles.d line behind the finding. */
  source: z.object({ file: pathSchema, line: countSchema }).optional(),
  /** Figures for programs, such as the `count`, `bytes` and `oldest` of stale files. */
  details: z.record(printable(100), z.json()).optional(),
  /** The rules whose findings at or below the path this one stands for. A flood does so for its own rule, unsaid. */
  covers: z.array(ruleIdSchema).max(REPORT_LIMITS.rules).optional(),
  /** For a policy's rule: its `revision` when this was found. */
  ruleRevision: slugSchema.optional(),
});

/** A would-be finding that a built-in exception covers. */
export const exemptedSchema = z.object({
  rule: ruleIdSchema,
  path: pathSchema,
  discriminator: printable(200).optional(),
  reason: textSchema,
});

/** A place, with everything below it, that the scan should have seen and did not. */
export const gapSchema = z.object({
  path: pathSchema,
  reason: slugSchema,
  message: textSchema,
  /** The rules that did not see it. Absent: all of them. */
  rules: z.array(ruleIdSchema).max(REPORT_LIMITS.rules).optional(),
});

/** A place, with everything below it, that was left out on purpose. */
export const skippedSchema = z.object(gapSchema.shape);

export const ruleResultSchema = z.object({
  id: ruleIdSchema,
  status: z.enum(RULE_STATUSES),
  /** The rule's own severity, which weighs it in the score. Single findings may differ. */
  severity: severitySchema,
  /** The true number of findings, listed or not. A flood is one. */
  count: countSchema,
  /** The highest severity among them. */
  worstSeverity: severitySchema.optional(),
  /** The true number of exempted paths, listed or not. */
  exemptedCount: countSchema.optional(),
  /** Set when a cap cut the lists: the report says nothing of this path or any that sorts after it, bytewise. */
  unlistedFrom: pathSchema.optional(),
  /** The profile or the configuration switched the rule off. Its status is not-applicable. */
  disabled: z.boolean().optional(),
  /** Why the rule is not applicable. */
  reason: textSchema.optional(),
  /** For a policy's rule: what its verdict does not cover, such as an excluded place. */
  remark: textSchema.optional(),
  /** For a policy's rule. It changes with what the rule demands, so that an edit is not taken for a fix. */
  revision: slugSchema.optional(),
  /** A person must judge. Its status is not-applicable. */
  manual: z.boolean().optional(),
  /** What that person needs to see, and how many such paths there are, listed or not. */
  evidence: z
    .array(z.object({ path: pathSchema, observed: textSchema }))
    .max(REPORT_LIMITS.evidence)
    .optional(),
  evidenceCount: countSchema.optional(),
});

const controlReferenceSchema = z.object({ benchmark: printable(200), version: printable(100), id: printable(100) });

export const controlResultSchema = controlReferenceSchema.extend({
  status: z.enum(CONTROL_STATUSES),
  title: textSchema,
  /** The rules that decide it. */
  rules: z.array(ruleIdSchema).max(100),
});

/** A rule of a policy or a benchmark, as the scan ran it. */
export const policyRuleSchema = z.object({
  id: ruleIdSchema,
  title: textSchema,
  severity: severitySchema,
  description: textSchema,
  rationale: textSchema,
  fix: textSchema,
  controls: z.array(controlReferenceSchema).max(100),
});

export const policyInUseSchema = z.object({
  name: slugSchema,
  mode: z.enum(POLICY_MODES),
  /** For one from the server. */
  version: countSchema.optional(),
  /** For one from the host. */
  file: textSchema.optional(),
  /** Why it was not run. */
  problem: textSchema.optional(),
});

export const policySectionSchema = z.object({
  /** Whether the host takes policy from its server. */
  acceptsCentral: z.boolean(),
  policies: z.array(policyInUseSchema).max(REPORT_LIMITS.rules),
  benchmarks: z.array(slugSchema).max(100),
  rules: z.array(policyRuleSchema).max(REPORT_LIMITS.rules),
});

/** What a policy on trial found. It is kept apart from the findings, so that it counts nowhere. */
export const trialSchema = z.object({
  policy: slugSchema,
  version: countSchema,
  rules: z.array(ruleResultSchema).max(REPORT_LIMITS.rules),
  /** The first few of each rule. */
  findings: z
    .array(findingSchema.pick({ rule: true, severity: true, path: true, observed: true, expected: true }))
    .max(REPORT_LIMITS.trialFindings),
});

export const scanReportSchema = z.object({
  schemaVersion: z.number().int().positive(),
  id: z.uuid(),
  /** Counts up with each report that an enrolled agent makes, so that order does not rest on the host's clock. */
  sequence: countSchema.optional(),
  /** The server's request that this scan answers. */
  scanRequestId: slugSchema.optional(),
  agentVersion: printable(100),
  host: hostFactsSchema,
  profile: slugSchema,
  /** The audited directory, as the agent sees it: / for a live host. */
  root: pathSchema,
  /** Whether the scan ran as root. */
  privileged: z.boolean(),
  startedAt: timestampSchema,
  finishedAt: timestampSchema,
  /** The moment at which ages were judged. */
  asOf: timestampSchema,
  entriesScanned: countSchema,
  /** True when there is no gap. */
  complete: z.boolean(),
  gaps: z.array(gapSchema).max(REPORT_LIMITS.places),
  skipped: z.array(skippedSchema).max(REPORT_LIMITS.places),
  rules: z.array(ruleResultSchema).max(REPORT_LIMITS.rules),
  exempted: z.array(exemptedSchema).max(REPORT_LIMITS.findings),
  findings: z.array(findingSchema).max(REPORT_LIMITS.findings),
  /** One for each control of the benchmarks that were run. */
  controls: z.array(controlResultSchema).max(REPORT_LIMITS.rules).optional(),
  /** Absent from the reports of 0.1.0, which knows no policy. */
  policy: policySectionSchema.optional(),
  trials: z.array(trialSchema).max(100).optional(),
  /** Only in reports for delivery. Nothing is judged by it, so one that cannot be read is dropped. */
  tmpfiles: tmpfilesViewSchema.optional().catch(undefined),
});

export type HostFacts = z.infer<typeof hostFactsSchema>;
export type FoundNode = z.infer<typeof nodeSchema>;
export type Fix = z.infer<typeof fixSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Exempted = z.infer<typeof exemptedSchema>;
export type Gap = z.infer<typeof gapSchema>;
export type Skipped = z.infer<typeof skippedSchema>;
export type RuleResult = z.infer<typeof ruleResultSchema>;
export type ControlResult = z.infer<typeof controlResultSchema>;
export type PolicyRule = z.infer<typeof policyRuleSchema>;
export type PolicyInUse = z.infer<typeof policyInUseSchema>;
export type PolicySection = z.infer<typeof policySectionSchema>;
export type Trial = z.infer<typeof trialSchema>;
export type ScanReport = z.infer<typeof scanReportSchema>;
