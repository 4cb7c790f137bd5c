import { z } from 'zod';
import {
  exemptedSchema,
  gapSchema,
  policySectionSchema,
  ruleResultSchema,
  skippedSchema,
  timestampSchema,
} from '../report.ts';
import { hostFilterSchema, hostReferenceSchema } from './host-reference.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

/** GET lists scans, the last received first. GET `/{id}` gives one in detail. */
export const SCANS_ROUTE = '/api/v1/scans';
export const scanQuerySchema = pageQuerySchema.extend({ host: hostFilterSchema.optional() });

export const scanSummarySchema = z.object({
  id: z.string(),
  reportId: z.string(),
  host: hostReferenceSchema,
  /** `superseded`: a newer report came first, so this one changed no finding. `disowned`: a clone sent it. */
  outcome: z.enum(['applied', 'superseded', 'disowned']),
  /** The moment at which the scan counts: `finishedAt`, corrected where the host's clock cannot be right. */
  scannedAt: timestampSchema,
  receivedAt: timestampSchema,
  /** By the host's clock, as are `finishedAt` and `asOf`. */
  startedAt: timestampSchema,
  finishedAt: timestampSchema,
  asOf: timestampSchema,
  clockSkewSeconds: z.number().optional().describe('How far the host’s clock was ahead. Absent if it was about right'),
  agentVersion: z.string(),
  profile: z.string(),
  root: z.string(),
  privileged: z.boolean(),
  entriesScanned: z.number(),
  complete: z.boolean(),
  /** The true number of findings, listed or not. */
  findingCount: z.number(),
  opened: z.number().int(),
  resolved: z.number().int(),
});

/** A scan with its coverage, but for the exempted paths, which can be many. */
export const scanCoverageSchema = scanSummarySchema.extend({
  rules: z.array(ruleResultSchema),
  gaps: z.array(gapSchema),
  skipped: z.array(skippedSchema),
  policy: policySectionSchema
    .optional()
    .describe('What it ran besides the built-in rules. Absent for an agent that knows no policy'),
});

export const scanDetailSchema = scanCoverageSchema.extend({ exempted: z.array(exemptedSchema) });
export const scanListSchema = pageSchema(scanSummarySchema);

export type ScanQuery = z.infer<typeof scanQuerySchema>;
export type ScanSummary = z.infer<typeof scanSummarySchema>;
export type ScanCoverage = z.infer<typeof scanCoverageSchema>;
export type ScanDetail = z.infer<typeof scanDetailSchema>;
