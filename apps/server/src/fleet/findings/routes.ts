import { FINDINGS_ROUTE, findingListSchema, findingQuerySchema } from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { listFindings } from './queries.ts';

export function findingRoutes(scope: Scope, context: Context): void {
  scope.get(
    FINDINGS_ROUTE,
    documented('List findings', { querystring: findingQuerySchema, response: { 200: findingListSchema } }),
    ({ query }) => listFindings(context, query),
  );
}
