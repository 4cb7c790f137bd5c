import { z } from 'zod';
import { findingSchema, timestampSchema } from '../report.ts';
import { findingQuerySchema, noteSchema } from './findings.ts';
import { hostReferenceSchema } from './host-reference.ts';
import { pageSchema } from './page.ts';

/**
 * GET lists findings grouped by rule and path: the worst severity first, then the most hosts. The filters choose the
 * findings, and a group counts only those. GET `/{id}` gives the rule and path of the group that holds that finding.
 */
export const FINDING_GROUPS_ROUTE = '/api/v1/finding-groups';
export const findingGroupQuerySchema = findingQuerySchema.omit({ order: true });

/** A path can be longer than a URL may be, so the id of a finding can stand for its path. */
export const findingIdSchema = z.string().regex(/^[1-9]\d{0,14}$/, 'must be the id of a finding');

export const findingGroupKeySchema = findingSchema.pick({ rule: true, path: true });

export const findingGroupSchema = findingGroupKeySchema.extend({
  severity: findingSchema.shape.severity.describe('The worst in the group'),
  hostCount: z.number().int(),
  findingCount: z.number().int(),
  firstSeenAt: timestampSchema.describe('The earliest in the group'),
  example: findingSchema
    .pick({ message: true, fix: true })
    .extend({ id: z.string(), host: hostReferenceSchema })
    .describe('The first recorded of its worst findings. The fix may differ on other hosts'),
  assignees: z.array(z.string()).describe('Of its findings'),
  notes: z.array(noteSchema).describe('On any of its findings, oldest first'),
});

export const findingGroupListSchema = pageSchema(findingGroupSchema);

export type FindingGroupQuery = z.infer<typeof findingGroupQuerySchema>;
export type FindingGroupKey = z.infer<typeof findingGroupKeySchema>;
export type FindingGroup = z.infer<typeof findingGroupSchema>;
