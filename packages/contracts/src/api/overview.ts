import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { fleetQuerySchema, fleetSummarySchema, hostSummarySchema } from './hosts.ts';

const count = z.number().int();

/** The hosts that were enrolled and not retired at one moment. */
export const fleetMomentSchema = fleetSummarySchema.pick({ hosts: true, hostsByState: true }).extend({
  at: timestampSchema,
  /** Of the hosts that were not silent, rounded down. Null when none had a score. */
  meanScore: count.nullable(),
});

/** GET: what needs attention, and what has changed. */
export const OVERVIEW_ROUTE = '/api/v1/overview';
export const overviewQuerySchema = fleetQuerySchema.pick({ label: true });
export const overviewSchema = z.object({
  fleet: fleetSummarySchema,
  /** The end of each day of eight weeks, in UTC, oldest first. The last point is now. */
  trend: z.array(fleetMomentSchema),
  /** Findings in the last seven days. */
  week: z.object({
    from: timestampSchema,
    /** First seen since then, still open, and not waived. */
    new: count,
    newHigh: count,
    /** Closed since then, for whatever reason. */
    resolved: count,
    /** Those among them that somebody mended. */
    fixed: count,
    /** As the host list's `worseSince` finds them. */
    worseHosts: count,
  }),
  /** Active waivers that end soon. */
  expiringWaivers: count,
  /** Those with the most high findings, then medium, then low. */
  worstHosts: z.array(hostSummarySchema),
  /** By the number of hosts with an open, unwaived finding. */
  commonestRules: z.array(z.object({ rule: z.string(), hosts: count, findings: count })),
});

export type FleetMoment = z.infer<typeof fleetMomentSchema>;
export type Overview = z.infer<typeof overviewSchema>;
