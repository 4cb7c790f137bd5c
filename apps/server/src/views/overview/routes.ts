import { OVERVIEW_ROUTE, overviewQuerySchema, overviewSchema } from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { readOverview } from './queries.ts';

export function registerOverview(api: Scope, context: AccessContext & FleetContext): void {
  closedScope(api, context, 'viewer', (scope) => {
    scope.get(
      OVERVIEW_ROUTE,
      documented('What needs attention, and what has changed', {
        querystring: overviewQuerySchema,
        response: { 200: overviewSchema },
      }),
      ({ caller, query }) => readOverview(caller, context, query.label),
    );
  });
}
