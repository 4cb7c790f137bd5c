import { z } from 'zod';
import { pathSchema, ruleIdSchema, severitySchema, timestampSchema } from '../report.ts';
import { findingQuerySchema } from './findings.ts';
import { hostFilterSchema, hostReferenceSchema } from './host-reference.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

/** GET lists the newest first. POST /:id/revoke ends one early; none is ever deleted. */
export const WAIVERS_ROUTE = '/api/v1/waivers';
export const WAIVER_PREVIEW_ROUTE = '/api/v1/waivers/preview';

export const WAIVER_STATUSES = ['active', 'lapsed', 'revoked'] as const;
export const EXPIRING_SOON_DAYS = 14;

const MAX_STARS = 32;

const patternSchema = pathSchema
  .refine((path) => path.split('*').length <= MAX_STARS + 1, `must not hold more than ${MAX_STARS} stars`)
  .refine(
    (path) => !path.replace(/\\(\\|x[0-9a-f]{2})/g, '').includes('\\'),
    'has a backslash that starts no escape; write a backslash as \\\\ and a literal star as \\x2a',
  )
  .refine((path) => !path.split('/').includes('..'), 'must not hold ".."')
  .describe('A path, or a glob: * is any part of a name, ** any number of names, and \\x2a a literal star');

// Strict, because a misspelt scope would otherwise waive the whole fleet.
export const waiverTargetSchema = z.strictObject({
  rule: ruleIdSchema,
  path: patternSchema,
  hostId: z.string().min(1).max(100).optional().describe('Only on this host'),
  label: z
    .string()
    .max(301)
    .regex(/^[^=\p{Cc}\p{Cs}]+=[^\p{Cc}\p{Cs}]*$/u, 'must be NAME=VALUE')
    .optional()
    .describe('Only on hosts that were assigned the label NAME=VALUE'),
});

/** A person's own words. */
export const remarkSchema = z
  .string()
  .trim()
  .max(2000)
  .regex(/[^\s\p{Default_Ignorable_Code_Point}]/u, 'must not be blank')
  .regex(/^(?:[^\p{Cc}\p{Cs}\p{Bidi_Control}]|[\t\r\n])*$/u, 'must not hold control characters');

export const newWaiverSchema = waiverTargetSchema.extend({
  reason: remarkSchema,
  expiresAt: timestampSchema,
});

/** POST `/{id}/extend` moves the end of an active waiver, and answers with it. A lapsed one gets a successor. */
export const waiverExtensionSchema = z.strictObject({ expiresAt: timestampSchema });

export const waiverQuerySchema = pageQuerySchema.extend({
  status: z
    .enum([...WAIVER_STATUSES, 'expiring'])
    .optional()
    .describe(`expiring: active, with at most ${EXPIRING_SOON_DAYS} days left`),
  rule: ruleIdSchema.optional(),
  host: hostFilterSchema.optional().describe('Those whose scope includes this host, given by id or name'),
  label: findingQuerySchema.shape.label.describe(
    'Those for this label or one of its hosts, or that have covered a finding on one',
  ),
});

export const waiverSchema = z.object({
  id: z.string(),
  rule: z.string(),
  path: z.string(),
  host: hostReferenceSchema.nullable(),
  label: z.string().nullable(),
  reason: z.string(),
  author: z.string(),
  status: z.enum(WAIVER_STATUSES),
  expiresSoon: z.boolean(),
  createdAt: timestampSchema,
  expiresAt: timestampSchema,
  revokedAt: timestampSchema.nullable(),
  revokedBy: z.string().nullable(),
  matched: z.int().describe('Findings that it covers now'),
  everMatched: z.int().describe('Findings that it has covered at any time'),
});

export const waiverListSchema = pageSchema(waiverSchema);

export const waiverPreviewSchema = z.object({
  findingCount: z.int(),
  alreadyWaived: z.int().describe('How many of them another waiver covers'),
  hostCount: z.int(),
  hosts: z.array(hostReferenceSchema.extend({ findingCount: z.int() })).describe('Those with the most matches'),
  sample: z.array(z.object({ id: z.string(), host: hostReferenceSchema, path: z.string(), severity: severitySchema })),
});

export type WaiverTarget = z.infer<typeof waiverTargetSchema>;
export type NewWaiver = z.infer<typeof newWaiverSchema>;
export type WaiverQuery = z.infer<typeof waiverQuerySchema>;
export type Waiver = z.infer<typeof waiverSchema>;
export type WaiverPreview = z.infer<typeof waiverPreviewSchema>;
