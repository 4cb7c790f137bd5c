import { z } from 'zod';
import { findingSchema, pathSchema, ruleIdSchema, severitySchema, timestampSchema } from '../report.ts';
import { hostFilterSchema, hostReferenceSchema } from './host-reference.ts';
import { pastMomentSchema } from './moment.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

export const FINDING_STATUSES = ['open', 'resolved', 'waived'] as const;
export type FindingStatus = (typeof FINDING_STATUSES)[number];

/**
 * Why a finding closed. Only `fixed` means that somebody mended it. `disowned`: a clone reported it. `replaced`: it
 * became part of a finding on a directory above it, or was such a finding and is now reported entry by entry.
 */
export const RESOLUTIONS = [
  'fixed',
  'exempted',
  'excluded',
  'disabled',
  'not-applicable',
  'disowned',
  'retired',
  'replaced',
] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

/** Without `order`, GET lists findings in the order in which they were recorded: those of one scan by rule, then path. */
export const FINDINGS_ROUTE = '/api/v1/findings';
export const findingQuerySchema = pageQuerySchema.extend({
  host: hostFilterSchema.optional(),
  rule: ruleIdSchema.optional(),
  severity: severitySchema.optional(),
  status: z.enum(FINDING_STATUSES).default('open').describe('An unresolved finding is either open or waived'),
  path: pathSchema.optional().describe('Exactly this path'),
  under: pathSchema.optional().describe('At or below this path'),
  q: z.string().max(10_000).optional().describe('A piece of the path. Case matters, and nothing is a wildcard'),
  label: z
    .string()
    .max(301)
    .regex(/^[^=]+=/, 'must be NAME=VALUE')
    .optional()
    .describe('On hosts that now have the label NAME=VALUE'),
  firstSeenFrom: timestampSchema.optional().describe('First seen at or after this moment'),
  resolvedFrom: timestampSchema.optional().describe('Resolved at or after this moment'),
  resolution: z.enum(RESOLUTIONS).optional(),
  waiver: z.string().max(100).optional().describe('Covered by this waiver; with a status other than waived, formerly'),
  assignee: z.string().max(200).optional().describe('A username, @me or @none'),
  order: z
    .enum(['oldest', 'newest', 'severity'])
    .optional()
    .describe('As recorded; resolved findings by when they resolved. severity: the worst first, and then as recorded'),
  at: pastMomentSchema.optional(),
});

export const noteSchema = z.object({
  id: z.string(),
  author: z.string(),
  createdAt: timestampSchema,
  text: z.string(),
});

export const trackedFindingSchema = findingSchema.extend({
  id: z.string(),
  host: hostReferenceSchema,
  status: z.enum(FINDING_STATUSES),
  firstSeenAt: timestampSchema,
  resolvedAt: timestampSchema.nullable(),
  resolution: z.enum(RESOLUTIONS).nullable(),
  waiver: z
    .object({ id: z.string(), reason: z.string(), author: z.string(), expiresAt: timestampSchema })
    .nullable()
    .describe('Of the waivers that cover it, the one that expires last'),
  assignee: z.string().nullable().optional().describe('Today’s, also for a past moment. Absent in audit reports'),
  notes: z.array(noteSchema).optional().describe('Oldest first'),
});

export const findingListSchema = pageSchema(trackedFindingSchema);

export type FindingQuery = z.infer<typeof findingQuerySchema>;
export type TrackedFinding = z.infer<typeof trackedFindingSchema>;
export type Note = z.infer<typeof noteSchema>;
