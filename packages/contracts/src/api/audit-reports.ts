import { z } from 'zod';
import { ruleIdSchema, severitySchema, timestampSchema } from '../report.ts';
import { benchmarkUseSchema, controlOutcomeSchema, controlTallySchema } from './controls.ts';
import { hostReferenceSchema } from './host-reference.ts';
import { hostStateSchema, severityCountsSchema } from './hosts.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

const count = z.number().int();

/** A list that may be cut short. The complete JSON and the CSV are not. */
function bounded<Item extends z.ZodType>(item: Item): z.ZodObject<{ total: typeof count; items: z.ZodArray<Item> }> {
  return z.object({ total: count, items: z.array(item) });
}

export const labelSelectorSchema = z
  .string()
  .max(301)
  .regex(/^[^=\p{Cc}]+=\P{Cc}*$/u, 'must be NAME=VALUE');

export const auditReportQuerySchema = pageQuerySchema.extend({
  label: labelSelectorSchema.optional().describe('Only the reports of this label'),
});

/** POST makes a report. GET lists them, the latest period first. GET `/{id}` gives one; `/pdf`, `/csv`, `/controls-csv` and `/json` its files. */
export const AUDIT_REPORTS_ROUTE = '/api/v1/audit-reports';
export const auditReportRequestSchema = z.object({
  from: timestampSchema,
  to: timestampSchema,
  label: labelSelectorSchema.optional().describe('Only the hosts that were assigned NAME=VALUE'),
});

export const reportedFleetSchema = z.object({
  at: timestampSchema,
  hosts: count,
  hostsByState: z.record(hostStateSchema, count),
  /** The mean over the hosts that were not silent. */
  score: count.nullable(),
});

const headSchema = z.object({
  formatVersion: count,
  id: z.string(),
  /** The period runs from just after `from`, and the state is that at `to`. */
  from: timestampSchema,
  to: timestampSchema,
  /** In which its dates are shown. */
  timeZone: z.string(),
  label: z.string().nullable(),
  createdAt: timestampSchema,
  /** A person, a token, the command line or `schedule`. */
  createdBy: z.string(),
  demo: z.boolean(),
  fleet: reportedFleetSchema,
  /** At `from`. With a label, it is of the hosts that had the label at `to`. */
  previous: reportedFleetSchema,
  /** The hosts that counted at both ends, and how many others came and went. Reports of 0.1.0 lack every optional field. */
  comparison: z
    .object({ before: reportedFleetSchema, after: reportedFleetSchema, joined: count, left: count })
    .optional(),
  /** Open and unwaived at `to`. */
  openFindings: severityCountsSchema,
  waivedFindings: count,
  /** First seen, and fixed, within the period. */
  opened: severityCountsSchema,
  fixed: severityCountsSchema,
  /** Of `opened`, those that were waived, and those that had closed again, at `to`. */
  openedAndWaived: count.optional(),
  openedAndClosed: count.optional(),
});

/** One fault, on however many hosts. */
export const reportedGroupSchema = z.object({
  rule: ruleIdSchema,
  path: z.string(),
  severity: severitySchema,
  hosts: count,
  exampleHost: z.string(),
  firstSeenAt: timestampSchema,
  advice: z.string(),
  command: z.string().nullable(),
  /** For a fault that was fixed: when, on the last of its hosts. */
  fixedAt: timestampSchema.optional(),
  /** Its first hosts, each with what was observed there. */
  examples: z.array(z.object({ host: hostReferenceSchema, observed: z.string(), expected: z.string() })).optional(),
  message: z.string().optional(),
});

export const reportedRuleSchema = z.object({
  id: ruleIdSchema,
  title: z.string(),
  severity: severitySchema,
  controls: z.array(z.object({ benchmark: z.string(), version: z.string(), id: z.string() })),
  /** Of the hosts that were not silent. One whose findings are all waived counts as `waived`. */
  hosts: z.object({ pass: count, fail: count, waived: count, incomplete: count, notApplicable: count }),
  open: count,
  waived: count,
  opened: count,
  fixed: count,
});

export const reportedHostSchema = hostReferenceSchema.extend({
  os: z.string().nullable(),
  state: hostStateSchema,
  score: count.nullable(),
  openFindings: severityCountsSchema,
  waivedFindings: count,
  lastScannedAt: timestampSchema.nullable(),
  /** Places that its last scan could not see, and findings that the scan counted but did not list. */
  gaps: count,
  /** How far its clock was ahead at its last scan. Absent if it was about right. */
  clockSkewSeconds: z.number().optional(),
  unlistedFindings: count,
  /** Only in the complete list of hosts. `outcomes` goes by the control's id. */
  controls: z
    .array(
      z.object({
        benchmark: z.string(),
        version: z.string(),
        outcomes: z.record(z.string(), controlOutcomeSchema),
        /** What a verdict does not cover, and what a person must judge. */
        details: z
          .record(
            z.string(),
            z.object({
              remark: z.string().optional(),
              evidence: z.array(z.object({ path: z.string(), observed: z.string() })),
            }),
          )
          .optional(),
      }),
    )
    .optional(),
});

export const reportedFindingSchema = z.object({
  rule: ruleIdSchema,
  path: z.string(),
  severity: severitySchema,
  message: z.string(),
  firstSeenAt: timestampSchema,
});

export const reportedWaiverSchema = z.object({
  id: z.string(),
  rule: ruleIdSchema,
  path: z.string(),
  /** In words: the fleet, a label or a host. */
  scope: z.string(),
  reason: z.string(),
  author: z.string(),
  createdAt: timestampSchema,
  expiresAt: timestampSchema,
  findings: count,
  /** Within two weeks of `to`. */
  lapsesSoon: z.boolean(),
});

/** One path with one observed value, on however many hosts. */
export const controlEvidenceSchema = z.object({
  outcome: z.enum(['fail', 'waived', 'manual']),
  path: z.string(),
  observed: z.string(),
  expected: z.string(),
  hosts: count,
  examples: z.array(hostReferenceSchema),
});

export const reportedControlSchema = controlTallySchema.extend({
  /** What its rules demanded at `to`. */
  demands: z.array(z.string()),
  evidence: bounded(controlEvidenceSchema),
  /** The first hosts for which its outcome is unknown. */
  unknownHosts: z.array(hostReferenceSchema),
  /** What its verdicts do not cover, such as an excluded place, with the number of hosts. */
  remarks: z.record(z.string(), count).optional(),
});

/** What the page and the PDF show. Its size does not grow with the fleet. */
export const auditDigestSchema = headSchema.extend({
  /** Weekly, oldest first, ending at `to`. */
  trend: z.array(reportedFleetSchema),
  /** Findings that closed within the period without being fixed, by resolution. */
  closedOtherwise: z.record(z.string(), count),
  /** First seen within the period, and still open at `to`. */
  newest: bounded(reportedGroupSchema),
  mended: bounded(reportedGroupSchema),
  oldest: bounded(reportedGroupSchema),
  /** What to do first: the worst and the widest. */
  priorities: bounded(reportedGroupSchema),
  /** The same list as `priorities`, but longer. */
  faults: bounded(reportedGroupSchema).optional(),
  benchmarks: z.array(benchmarkUseSchema.extend({ caveat: z.string() })).optional(),
  controls: z.array(reportedControlSchema).optional(),
  rules: z.array(reportedRuleSchema),
  /** Of the findings that were fixed within the period. */
  timeToFix: z.array(
    z.object({ severity: severitySchema, fixed: count, medianHours: z.number(), longestHours: z.number() }),
  ),
  /** In force at `to`, the next to expire first. */
  waivers: bounded(reportedWaiverSchema),
  silentHosts: bounded(reportedHostSchema),
  /** Every host that was incomplete, and any other that was not silent and whose last scan had a gap. */
  incompleteHosts: bounded(reportedHostSchema),
  /** Hosts that were not silent, and whose clock was wrong at their last scan. Absent if there was none. */
  wrongClockHosts: bounded(reportedHostSchema).optional(),
  /** The worst first, each with its worst open findings. */
  hostDetails: bounded(reportedHostSchema.extend({ findings: z.array(reportedFindingSchema) })),
  method: z.object({
    serverVersion: z.string(),
    silentAfterHours: count,
    weights: severityCountsSchema,
    /** Within the period. */
    scans: count,
    /** These three are of each host's last scan. */
    entriesScanned: count,
    hostsByProfile: z.record(z.string(), count),
    hostsByAgentVersion: z.record(z.string(), count),
    /** By name and version, such as "payments, version 3". Those on trial are left out. */
    hostsByPolicy: z.record(z.string(), count).optional(),
    /** The places that a host's configuration or a policy left out of the scan. */
    hostsByExcludedPlace: z.record(z.string(), count).optional(),
  }),
});

const sealSchema = z.object({ sha256: z.string().describe('Of the bytes that /json gives') });
export const auditReportEntrySchema = headSchema.extend(sealSchema.shape);
export const auditReportSchema = auditDigestSchema.extend(sealSchema.shape);
export const auditReportListSchema = pageSchema(auditReportEntrySchema);

export type AuditReportRequest = z.infer<typeof auditReportRequestSchema>;
export type AuditDigest = z.infer<typeof auditDigestSchema>;
export type AuditReport = z.infer<typeof auditReportSchema>;
export type AuditReportEntry = z.infer<typeof auditReportEntrySchema>;
export type ReportedFleet = z.infer<typeof reportedFleetSchema>;
export type ReportedGroup = z.infer<typeof reportedGroupSchema>;
export type ReportedControl = z.infer<typeof reportedControlSchema>;
export type ControlEvidence = z.infer<typeof controlEvidenceSchema>;
export type ReportedRule = z.infer<typeof reportedRuleSchema>;
export type ReportedHost = z.infer<typeof reportedHostSchema>;
export type ReportedWaiver = z.infer<typeof reportedWaiverSchema>;
