// The views of one host, below `/api/v1/hosts/{id}`, and the difference between two of its scans.

import { z } from 'zod';
import { findingSchema, pathSchema, ruleIdSchema, ruleResultSchema, severitySchema } from '../report.ts';
import { tmpfilesViewSchema } from '../tmpfiles-view.ts';
import { FINDING_STATUSES, RESOLUTIONS } from './findings.ts';
import { severityCountsSchema } from './hosts.ts';
import { pastMomentSchema } from './moment.ts';
import { pageQuerySchema, pageSchema } from './page.ts';
import { scanSummarySchema } from './scans.ts';

const count = z.number().int();
const directorySchema = pathSchema.transform((path) => `/${path.split('/').filter(Boolean).join('/')}`);

/** GET `/finding-counts`: the rules that have such findings, worst first. */
export const findingCountQuerySchema = z.object({
  status: z.enum(FINDING_STATUSES).default('open'),
  severity: severitySchema.optional(),
  at: pastMomentSchema.optional(),
  under: directorySchema.optional().describe('Only findings at or below this path'),
});

export const ruleCountSchema = z.object({
  rule: ruleIdSchema,
  /** The worst among the findings. */
  severity: severitySchema,
  total: count,
  /** How many more findings of the rule the latest scan counted than the server holds, whatever the filters. */
  unlisted: z.number(),
});

export const findingCountsSchema = z.object({ items: z.array(ruleCountSchema) });

/** GET `/hierarchy`: a place, and a page of what is in it, by name. */
export const hierarchyQuerySchema = pageQuerySchema.extend({ path: directorySchema.default('/') });

export const hierarchyPlaceSchema = z.object({
  /** A chain of directories with nothing else of note in them is one place, and this is its end. */
  path: z.string(),
  /** The start of that chain, which has the same findings below it. */
  branch: z.string(),
  purpose: z.string().nullable(),
  /** The open, unwaived findings at or below it. */
  findings: severityCountsSchema,
  /** The latest scan's gaps and skipped places at or below it. */
  gaps: count,
  skipped: count,
  /** Those at this very path. With `rules`, other rules did see it. */
  marks: z.array(
    z.object({ kind: z.enum(['gap', 'skipped']), message: z.string(), rules: z.array(ruleIdSchema).optional() }),
  ),
  hasChildren: z.boolean(),
});

export const hierarchyLevelSchema = pageSchema(hierarchyPlaceSchema).extend({
  place: hierarchyPlaceSchema,
  total: count,
});

/** GET `/tmpfiles`. Null when the latest report had no such section. */
export const hostTmpfilesSchema = z.object({ tmpfiles: tmpfilesViewSchema.nullable() });

/** GET `/fix-script`: a bash script for the open, unwaived findings. */
export const fixScriptQuerySchema = z.object({ rule: ruleIdSchema.optional() });

export const FINDING_CHANGES = ['new', 'resolved', 'changed'] as const;

/** GET `/api/v1/scans/{id}/difference`. What came and went between the two scans is in neither, and is left out. */
export const scanDifferenceQuerySchema = pageQuerySchema.extend({
  from: z.string().optional().describe('Another scan of the host, earlier or later. By default, the one before.'),
  change: z.enum(FINDING_CHANGES).optional(),
});

export const findingChangeSchema = z.object({
  change: z.enum(FINDING_CHANGES),
  /** As of the later scan; if it is resolved, of the earlier. */
  finding: findingSchema,
  /** A changed finding as of the earlier scan. */
  before: findingSchema.optional(),
  resolution: z.enum(RESOLUTIONS).optional(),
});

const ruleStatusSchema = ruleResultSchema.shape.status.nullable();

export const scanDifferenceSchema = pageSchema(findingChangeSchema).extend({
  /** The earlier scan. Null when `to` is the host's first. */
  from: scanSummarySchema.nullable(),
  to: scanSummarySchema,
  counts: z.record(z.enum(FINDING_CHANGES), count),
  /** Those whose status changed. It is null in a scan that did not have the rule. */
  rules: z.array(z.object({ rule: ruleIdSchema, before: ruleStatusSchema, after: ruleStatusSchema })),
});

export type FindingCountQuery = z.infer<typeof findingCountQuerySchema>;
export type RuleCount = z.infer<typeof ruleCountSchema>;
export type HierarchyQuery = z.infer<typeof hierarchyQuerySchema>;
export type HierarchyPlace = z.infer<typeof hierarchyPlaceSchema>;
export type HierarchyLevel = z.infer<typeof hierarchyLevelSchema>;
export type HostTmpfiles = z.infer<typeof hostTmpfilesSchema>;
export type ScanDifferenceQuery = z.infer<typeof scanDifferenceQuerySchema>;
export type FindingChange = z.infer<typeof findingChangeSchema>;
export type ScanDifference = z.infer<typeof scanDifferenceSchema>;
