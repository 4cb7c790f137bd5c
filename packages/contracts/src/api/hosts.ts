import { z } from 'zod';
import { HOST_STATES } from '../compliance.ts';
import { REPORT_LIMITS } from '../limits.ts';
import { hostFactsSchema, ruleIdSchema, timestampSchema } from '../report.ts';
import { agentViewSchema, hostConflictSchema, lookalikeSchema, scanRequestSchema } from './host-identity.ts';
import { hostReferenceSchema } from './host-reference.ts';
import { assignedLabelsSchema, labelsSchema } from './labels.ts';
import { pastMomentSchema } from './moment.ts';
import { pageQuerySchema, pageSchema } from './page.ts';
import { scanCoverageSchema } from './scans.ts';

const count = z.number().int();

export const hostStateSchema = z.enum(HOST_STATES);
export const severityCountsSchema = z.object({ high: count, medium: count, low: count });

export const HOST_SORT_KEYS = ['name', 'state', 'score', 'findings', 'lastSeen', 'lastScanned'] as const;
export type HostSortKey = (typeof HOST_SORT_KEYS)[number];
export const HOST_SORTS = HOST_SORT_KEYS.flatMap((key) => [key, `-${key}` as const]);
export type HostSort = (typeof HOST_SORTS)[number];

const filterText = z.string().max(REPORT_LIMITS.text);

/** GET lists hosts. GET `/{id}` gives one in detail. POST `/{id}/retire` retires it, and DELETE `/{id}/key` revokes its key. */
export const HOSTS_ROUTE = '/api/v1/hosts';
export const hostQuerySchema = pageQuerySchema.extend({
  at: pastMomentSchema.optional(),
  q: filterText.optional().describe('Text that the name contains, in any case'),
  state: hostStateSchema.optional(),
  label: filterText.regex(/=/, 'must be NAME=VALUE').optional().describe('NAME=VALUE, assigned or self-reported'),
  os: filterText.optional().describe('ID:VERSION, such as debian:12'),
  rule: ruleIdSchema.optional().describe('Hosts with an open, unwaived finding of this rule'),
  passes: ruleIdSchema.optional().describe('Hosts whose last scan passed this rule'),
  worseSince: timestampSchema
    .optional()
    .describe('Hosts with a lower score than then, or with more open findings, the worst severity first'),
  agentVersion: z.string().max(200).optional().describe('The version of the agent that made the last scan'),
  retired: z.enum(['true', 'false']).optional().describe('true lists the retired hosts instead of the others'),
  sort: z
    .enum(HOST_SORTS)
    .optional()
    .describe('By name unless given. A leading - reverses it. States go by urgency, and findings by severity'),
});

export const hostSummarySchema = hostReferenceSchema.extend({
  state: hostStateSchema,
  /** From 0 to 100. Null before the first scan, and when no rule applies. */
  score: count.nullable(),
  openFindings: severityCountsSchema,
  os: z.object({ id: z.string(), version: z.string(), name: z.string() }).nullable(),
  enrolledAt: timestampSchema,
  /** When the agent last called. */
  lastSeenAt: timestampSchema,
  lastScannedAt: timestampSchema.nullable(),
  conflict: hostConflictSchema.nullable(),
  /** These are not among `openFindings`. */
  waivedFindings: count,
  /** Only assigned labels decide a waiver's scope. The reported ones are the host's own word. */
  labels: z.object({ assigned: labelsSchema, reported: labelsSchema }),
  /** The agent says that its last scan failed, or that it lost or set aside reports. */
  agentInTrouble: z.boolean(),
  /** That of its last scan. */
  agentVersion: z.string().nullable(),
  keyRevokedAt: timestampSchema.nullable(),
  retiredAt: timestampSchema.nullable(),
});

export const hostDetailSchema = hostSummarySchema.extend({
  /** What the host last said of itself. */
  facts: hostFactsSchema,
  latestScan: scanCoverageSchema.nullable(),
  /** Null until the agent's daemon has checked in. */
  agent: agentViewSchema.nullable(),
  /** The latest one. */
  scanRequest: scanRequestSchema.nullable(),
  lookalikes: z.array(lookalikeSchema),
});

export const hostListSchema = pageSchema(hostSummarySchema).extend({ total: count });

/** PUT `/hosts/{id}/labels` replaces the assigned labels. */
export const labelAssignmentSchema = z.object({ labels: assignedLabelsSchema });

/** GET: the labels of hosts that are not retired. */
export const LABELS_ROUTE = '/api/v1/labels';
export const labelUseSchema = z.object({
  name: z.string(),
  value: z.string(),
  hosts: count,
  /** Those among them to which a person assigned it. */
  assignedHosts: count,
});
export const labelListSchema = pageSchema(labelUseSchema);

/** GET: the systems of hosts that are not retired. `os` is the value for the filter. */
export const OPERATING_SYSTEMS_ROUTE = '/api/v1/operating-systems';
export const operatingSystemSchema = z.object({ os: z.string(), name: z.string(), hosts: count });
export const operatingSystemListSchema = pageSchema(operatingSystemSchema);

/** GET: agents that called in the last week with a key which the server does not know, on one page. */
export const UNKNOWN_HOSTS_ROUTE = '/api/v1/unknown-hosts';
export const unknownHostSchema = z.object({
  name: z.string().nullable().describe('As the caller claims. An agent of 0.1.0 gives none'),
  address: z.string(),
  firstSeenAt: timestampSchema,
  lastSeenAt: timestampSchema.describe('To within an hour'),
});
export const unknownHostListSchema = pageSchema(unknownHostSchema);
export type UnknownHost = z.infer<typeof unknownHostSchema>;

/** GET: the agent versions that made the last scans of hosts that are not retired, on one page. */
export const AGENT_VERSIONS_ROUTE = '/api/v1/agent-versions';
export const agentVersionListSchema = pageSchema(z.object({ version: z.string(), hosts: count }));

/** GET: the fleet in figures. */
export const FLEET_ROUTE = '/api/v1/fleet';
export const fleetQuerySchema = hostQuerySchema.pick({ label: true, at: true });
export const fleetSummarySchema = z.object({
  hosts: count,
  hostsByState: z.record(hostStateSchema, count),
  openFindings: severityCountsSchema,
});

export type HostQuery = z.infer<typeof hostQuerySchema>;
export type FleetQuery = z.infer<typeof fleetQuerySchema>;
export type HostSummary = z.infer<typeof hostSummarySchema>;
export type HostList = z.infer<typeof hostListSchema>;
export type LabelUse = z.infer<typeof labelUseSchema>;
export type OperatingSystem = z.infer<typeof operatingSystemSchema>;
export type HostDetail = z.infer<typeof hostDetailSchema>;
export type FleetSummary = z.infer<typeof fleetSummarySchema>;
