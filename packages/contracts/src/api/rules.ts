import { z } from 'zod';
import { severitySchema } from '../report.ts';
import type { RuleInfo } from '../rule-info.ts';
import { PROFILES } from '../vocabulary.ts';
import { pageSchema } from './page.ts';

/** GET lists the whole catalogue on one page. GET `/{id}` gives one rule. A newer agent may report others. */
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
