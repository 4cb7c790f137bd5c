import { z } from 'zod';
import { POLICY_MODES } from '../policy-terms.ts';
import { severitySchema, timestampSchema } from '../report.ts';
import { hostReferenceSchema } from './host-reference.ts';
import { labelSetSchema } from './labels.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

const count = z.number().int();

/** GET lists the policies. GET, PUT and DELETE `/{name}` read, store and remove one. */
export const POLICIES_ROUTE = '/api/v1/policies';

export const policyRequestSchema = z.strictObject({
  text: z.string(),
  labels: labelSetSchema.default({}).describe('It applies to hosts that were assigned all of these'),
  mode: z.enum(POLICY_MODES).default('active'),
  basedOn: count.optional().describe('Refuse with 409 unless this is the current version; 0 for a new policy'),
});

export const policyVersionSchema = z.object({
  name: z.string(),
  version: count,
  labels: z.record(z.string(), z.string()),
  mode: z.enum(POLICY_MODES),
  author: z.string(),
  createdAt: timestampSchema,
  removedAt: timestampSchema.nullable(),
  removedBy: z.string().nullable(),
});

/** Only `current` means that the host has run this version. */
export const POLICY_COVERAGE = [
  'failed',
  'not-consented',
  'agent-too-old',
  'silent',
  'not-scanned',
  'outdated',
  'current',
] as const;
export type PolicyCoverage = (typeof POLICY_COVERAGE)[number];
const coverageSchema = z.enum(POLICY_COVERAGE);

export const policySummarySchema = policyVersionSchema.extend({
  hosts: count.describe('Those that it applies to'),
  coverage: z.record(coverageSchema, count),
});
export const policyListSchema = pageSchema(policySummarySchema);
export const policyDetailSchema = policySummarySchema.extend({ text: z.string() });

/** GET `/{name}/versions` lists them, newest first, those of a removed policy too. `/{version}` gives one with its text. */
export const policyVersionListSchema = pageSchema(policyVersionSchema);
export const policyTextSchema = policyVersionSchema.extend({ text: z.string() });

/** GET `/{name}/hosts` lists the hosts that it applies to, those that are not covered first. */
export const policyHostQuerySchema = pageQuerySchema.extend({ coverage: coverageSchema.optional() });
export const policyHostSchema = hostReferenceSchema.extend({
  coverage: coverageSchema,
  version: count.nullable().describe('The one that its latest scan ran'),
  problem: z.string().nullable(),
});
export const policyHostListSchema = pageSchema(policyHostSchema);

/** GET `/{name}/trial` gives what the current version found on trial. */
export const trialResultSchema = z.object({
  hosts: count.describe('Those that have run it'),
  failingHosts: count,
  rules: z.array(z.object({ id: z.string(), failingHosts: count, incompleteHosts: count, findings: count })),
  findings: z
    .array(
      z.object({
        rule: z.string(),
        severity: severitySchema,
        path: z.string(),
        observed: z.string(),
        expected: z.string(),
        hosts: count,
        examples: z.array(hostReferenceSchema),
      }),
    )
    .describe('The worst and widest of those that hosts listed'),
});

/** POST reads a policy without storing it, and counts the hosts that it would apply to. */
export const POLICY_CHECK_ROUTE = '/api/v1/policy-checks';
export const policyCheckRequestSchema = policyRequestSchema.pick({ text: true, labels: true });
export const policyCheckSchema = z.object({
  name: z.string().nullable(),
  rules: count,
  hosts: count,
  mistake: z.object({ line: count.nullable(), message: z.string() }).nullable(),
});

export type PolicyRequest = z.infer<typeof policyRequestSchema>;
export type PolicyVersion = z.infer<typeof policyVersionSchema>;
export type PolicySummary = z.infer<typeof policySummarySchema>;
export type PolicyDetail = z.infer<typeof policyDetailSchema>;
export type PolicyText = z.infer<typeof policyTextSchema>;
export type PolicyHostQuery = z.infer<typeof policyHostQuerySchema>;
export type PolicyHost = z.infer<typeof policyHostSchema>;
export type TrialResult = z.infer<typeof trialResultSchema>;
export type PolicyCheck = z.infer<typeof policyCheckSchema>;
