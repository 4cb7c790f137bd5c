import { SCANS_ROUTE, scanDetailSchema, scanListSchema, scanQuerySchema } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../../platform/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { findScan, listScans } from './queries.ts';

export function scanRoutes(scope: Scope, context: Context): void {
  scope.get(
    SCANS_ROUTE,
    documented('List scans', { querystring: scanQuerySchema, response: { 200: scanListSchema } }),
    ({ caller, query }) => listScans(caller, context, query),
  );

  scope.get(
    `${SCANS_ROUTE}/:id`,
    documented('One scan', { params: z.object({ id: z.string() }), response: { 200: scanDetailSchema } }),
    ({ caller, params }) => findScan(caller, context, params.id),
  );
}
