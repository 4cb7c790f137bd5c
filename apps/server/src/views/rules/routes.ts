import { BUILT_IN_EXEMPTIONS, catalogue, findRule } from '@hierwatch/audit/catalogue';
import { escapeBytes, RULES_ROUTE, ruleDetailSchema, ruleListSchema } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { readPolicyRules } from './policy-rules.ts';

export function ruleRoutes(scope: Scope, { database }: Context): void {
  scope.get(RULES_ROUTE, documented('List rules', { response: { 200: ruleListSchema } }), async ({ caller }) => ({
    items: [...catalogue, ...(await readPolicyRules(caller, database.read))],
    nextCursor: null,
  }));

  scope.get(
    `${RULES_ROUTE}/:id`,
    documented('One rule, with its built-in exemptions', {
      params: z.object({ id: z.string() }),
      response: { 200: ruleDetailSchema },
    }),
    async ({ caller, params }) => {
      const rule =
        findRule(params.id) ?? (await readPolicyRules(caller, database.read)).find(({ id }) => id === params.id);
      if (!rule) throw new HttpError(404, "This server's catalogue has no rule with this id.");
      const exemptions = BUILT_IN_EXEMPTIONS.filter((exemption) => exemption.rule === rule.id);
      return {
        ...rule,
        exemptions: exemptions.map((exemption) => ({ ...exemption, paths: exemption.paths.map(escapeBytes) })),
      };
    },
  );
}
