import { BUILT_IN_EXEMPTIONS, catalogue, findRule } from '@hierwatch/audit/catalogue';
import { escapeBytes, RULES_ROUTE, ruleDetailSchema, ruleListSchema } from '@hierwatch/contracts';
import { z } from 'zod';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';

export function ruleRoutes(scope: Scope): void {
  scope.get(RULES_ROUTE, documented('List rules', { response: { 200: ruleListSchema } }), () => ({
    items: [...catalogue],
    nextCursor: null,
  }));

  scope.get(
    `${RULES_ROUTE}/:id`,
    documented('One rule, with its built-in exemptions', {
      params: z.object({ id: z.string() }),
      response: { 200: ruleDetailSchema },
    }),
    ({ params }) => {
      const rule = findRule(params.id);
      if (!rule) throw new HttpError(404, "This server's catalogue has no rule with this id.");
      const exemptions = BUILT_IN_EXEMPTIONS.filter((exemption) => exemption.rule === rule.id);
      return {
        ...rule,
        exemptions: exemptions.map((exemption) => ({ ...exemption, paths: exemption.paths.map(escapeBytes) })),
      };
    },
  );
}
