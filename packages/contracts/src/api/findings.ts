import { z } from 'zod';
import { findingSchema, ruleIdSchema, severitySchema, timestampSchema } from '../report.ts';
import { hostFilterSchema, hostReferenceSchema } from './host-reference.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

export const FINDING_STATUSES = ['open', 'resolved', 'waived'] as const;
export type FindingStatus = (typeof FINDING_STATUSES)[number];

/** Why a finding closed. Only `fixed` means that somebody mended it. `disowned`: a clone reported it. */
export const RESOLUTIONS = ['fixed', 'exempted', 'excluded', 'disabled', 'not-applicable', 'disowned'] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

/** GET lists findings in the order in which they were recorded: those of one scan by rule, then path. */
export const FINDINGS_ROUTE = '/api/v1/findings';
export const findingQuerySchema = pageQuerySchema.extend({
  host: hostFilterSchema.optional(),
  rule: ruleIdSchema.optional(),
  severity: severitySchema.optional(),
  status: z.enum(FINDING_STATUSES).default('open'),
  at: timestampSchema.optional().describe('Answer as things stood at this moment'),
});

export const trackedFindingSchema = findingSchema.extend({
  id: z.string(),
  host: hostReferenceSchema,
  status: z.enum(FINDING_STATUSES),
  firstSeenAt: timestampSchema,
  resolvedAt: timestampSchema.nullable(),
  resolution: z.enum(RESOLUTIONS).nullable(),
});

export const findingListSchema = pageSchema(trackedFindingSchema);

export type FindingQuery = z.infer<typeof findingQuerySchema>;
export type TrackedFinding = z.infer<typeof trackedFindingSchema>;
