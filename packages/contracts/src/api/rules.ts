import { z } from 'zod';
import { severitySchema } from '../report.ts';
import type { RuleInfo } from '../rule-info.ts';
import { PROFILES } from '../vocabulary.ts';
import { findingQuerySchema } from './findings.ts';
import { pageSchema } from './page.ts';

/** GET lists, on one page, the built-in rules and those of the policies that hosts run. GET `/{id}` gives one rule. A newer agent may report others. */
export const RULES_ROUTE = '/api/v1/rules';

export const ruleInfoSchema = z.object({
  id: z.string(),
  title: z.string(),
  severity: severitySchema,
  description: z.string(),
  rationale: z.string(),
  fix: z.string(),
  references: z.array(z.string()),
  controls: z.array(z.object({ benchmark: z.string(), version: z.string(), id: z.string() })),
  profiles: z.array(z.enum(PROFILES)),
}) satisfies z.ZodType<RuleInfo>;

export const ruleListSchema = pageSchema(ruleInfoSchema);

/** A legitimate exception that the agent knows. What it covers is listed as exempted, and is no finding. */
export const builtInExemptionSchema = z.object({
  /** Patterns. */
  paths: z.array(z.string()),
  type: z.string(),
  /** As "major:minor". Absent: any. */
  devices: z.array(z.string()).optional(),
  /** Absent: all of them. */
  profiles: z.array(z.enum(PROFILES)).optional(),
  reason: z.string(),
});

export const ruleDetailSchema = ruleInfoSchema.extend({ exemptions: z.array(builtInExemptionSchema) });

/** GET lists, on one page, each rule that has an open or waived finding, be it in the catalogue or not. */
export const RULE_TALLIES_ROUTE = '/api/v1/rule-tallies';
export const ruleTallyQuerySchema = findingQuerySchema.pick({ rule: true, label: true });

export const ruleTallySchema = z.object({
  rule: z.string(),
  severity: severitySchema.describe('The worst among its open and waived findings'),
  failingHosts: z.number().int().describe('Hosts with an open finding that is not waived'),
  openFindings: z.number().int(),
  waivedFindings: z.number().int(),
});

export const ruleTallyListSchema = pageSchema(ruleTallySchema);

export type BuiltInExemption = z.infer<typeof builtInExemptionSchema>;
export type RuleDetail = z.infer<typeof ruleDetailSchema>;
export type RuleTally = z.infer<typeof ruleTallySchema>;
