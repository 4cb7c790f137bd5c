import {
  FINDING_GROUPS_ROUTE,
  findingGroupKeySchema,
  findingGroupListSchema,
  findingGroupQuerySchema,
  findingIdSchema,
  RULE_TALLIES_ROUTE,
  ruleTallyListSchema,
  ruleTallyQuerySchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { tallyRules } from '../../fleet/summaries/rules.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { groupKeyOf, listFindingGroups } from './queries.ts';

export function registerFindingGroups(api: Scope, context: AccessContext): void {
  closedScope(api, context, 'viewer', (scope) => {
    scope.get(
      FINDING_GROUPS_ROUTE,
      documented('List findings grouped by rule and path, the worst and widest first', {
        querystring: findingGroupQuerySchema,
        response: { 200: findingGroupListSchema },
      }),
      ({ caller, query }) => listFindingGroups(caller, context, query),
    );

    scope.get(
      `${FINDING_GROUPS_ROUTE}/:id`,
      documented('The rule and path of the group that holds the finding with this id', {
        params: z.object({ id: findingIdSchema }),
        response: { 200: findingGroupKeySchema },
      }),
      ({ caller, params }) => groupKeyOf(caller, context, params.id),
    );

    scope.get(
      RULE_TALLIES_ROUTE,
      documented('Count failing hosts and findings by rule', {
        querystring: ruleTallyQuerySchema,
        response: { 200: ruleTallyListSchema },
      }),
      async ({ caller, query }) => ({
        items: await tallyRules(caller, context.database.read, query),
        nextCursor: null,
      }),
    );
  });
}
