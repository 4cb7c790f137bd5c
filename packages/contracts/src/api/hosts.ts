import { z } from 'zod';
import { HOST_STATES } from '../compliance.ts';
import { hostFactsSchema, timestampSchema } from '../report.ts';
import { agentViewSchema, hostConflictSchema, lookalikeSchema, scanRequestSchema } from './host-identity.ts';
import { hostReferenceSchema } from './host-reference.ts';
import { pageQuerySchema, pageSchema } from './page.ts';
import { scanCoverageSchema } from './scans.ts';

const count = z.number().int();

export const hostStateSchema = z.enum(HOST_STATES);
export const severityCountsSchema = z.object({ high: count, medium: count, low: count });

/** GET lists hosts by name. GET `/{id}` gives one in detail. */
export const HOSTS_ROUTE = '/api/v1/hosts';
export const hostQuerySchema = pageQuerySchema.extend({ state: hostStateSchema.optional() });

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

export const hostListSchema = pageSchema(hostSummarySchema);

/** GET: the fleet in figures. */
export const FLEET_ROUTE = '/api/v1/fleet';
export const fleetSummarySchema = z.object({
  hosts: count,
  hostsByState: z.record(hostStateSchema, count),
  openFindings: severityCountsSchema,
});

export type HostQuery = z.infer<typeof hostQuerySchema>;
export type HostSummary = z.infer<typeof hostSummarySchema>;
export type HostDetail = z.infer<typeof hostDetailSchema>;
export type FleetSummary = z.infer<typeof fleetSummarySchema>;
