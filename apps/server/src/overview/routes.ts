import { OVERVIEW_ROUTE, overviewSchema } from '@hierwatch/contracts';
import { closedScope } from '../auth/access.ts';
import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';
import { readOverview } from './queries.ts';

export function registerOverview(api: Scope, context: AppContext): void {
  closedScope(api, context, 'viewer', (scope) => {
    scope.get(
      OVERVIEW_ROUTE,
      { schema: { summary: 'What needs attention, and what has changed', response: { 200: overviewSchema } } },
      () => readOverview(context),
    );
  });
}
