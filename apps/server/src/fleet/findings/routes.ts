import {
  chosenFindingListSchema,
  FINDING_CHOICES_ROUTE,
  FINDINGS_ROUTE,
  findingChoiceSchema,
  findingListSchema,
  findingQuerySchema,
} from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { findChosen } from './choice.ts';
import { listFindings } from './queries.ts';

export function findingRoutes(scope: Scope, context: Context): void {
  scope.get(
    FINDINGS_ROUTE,
    documented('List findings', { querystring: findingQuerySchema, response: { 200: findingListSchema } }),
    ({ caller, query }) => listFindings(caller, context, query),
  );

  scope.post(
    FINDING_CHOICES_ROUTE,
    documented('List the findings of a choice', {
      body: findingChoiceSchema,
      response: { 200: chosenFindingListSchema },
    }),
    async ({ caller, body }) => {
      const findings = await findChosen(caller, context.database.read, body);
      const items = findings.map(({ id, hostId, hostName, rule, path }) => ({
        id: String(id),
        host: { id: hostId, name: hostName },
        rule,
        path,
      }));
      return { items, nextCursor: null };
    },
  );
}
