import {
  auditEntrySchema,
  auditLogQuerySchema,
  findingGroupQuerySchema,
  findingGroupSchema,
  findingIdSchema,
  findingQuerySchema,
  hostQuerySchema,
  hostSummarySchema,
  scanQuerySchema,
  scanSummarySchema,
  trackedFindingSchema,
  waiverQuerySchema,
  waiverSchema,
} from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { listFindings } from '../../fleet/findings/queries.ts';
import { listHosts } from '../../fleet/hosts/queries.ts';
import { listScans } from '../../fleet/scans/queries.ts';
import { listWaivers } from '../../fleet/waivers/queries.ts';
import { HttpError } from '../../platform/http/problem.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { listAuditEntries } from '../audit-log/queries.ts';
import { everyFindingGroup, groupKeyOf } from '../finding-groups/queries.ts';
import {
  ANNOTATED_FINDING_COLUMNS,
  AUDIT_COLUMNS,
  GROUP_COLUMNS,
  HOST_COLUMNS,
  SCAN_COLUMNS,
  WAIVER_COLUMNS,
} from './columns.ts';
import { exportRoute } from './export-route.ts';
import { everyPage } from './stream.ts';

function findingExports(scope: Scope, context: AccessContext & FleetContext): void {
  exportRoute(scope, context, {
    name: 'findings',
    querySchema: findingQuerySchema.extend({
      pathOf: findingIdSchema.optional().describe('In place of a path too long for a URL, a finding that has it'),
    }),
    itemSchema: trackedFindingSchema,
    columns: ANNOTATED_FINDING_COLUMNS,
    async *pages(caller, { pathOf, ...filters }) {
      if (pathOf && filters.path) throw new HttpError(400, 'Give path or pathOf, not both.');
      const { path } = pathOf ? await groupKeyOf(caller, context, pathOf) : filters;
      yield* everyPage((page) => listFindings(caller, context, { ...filters, path, ...page }));
    },
  });
  exportRoute(scope, context, {
    name: 'finding-groups',
    querySchema: findingGroupQuerySchema,
    itemSchema: findingGroupSchema,
    columns: GROUP_COLUMNS,
    pages: (caller, filters) => everyFindingGroup(caller, context, filters),
  });
}

export function registerExports(api: Scope, context: AccessContext & FleetContext): void {
  closedScope(api, context, 'viewer', (scope) => {
    findingExports(scope, context);
    exportRoute(scope, context, {
      name: 'hosts',
      querySchema: hostQuerySchema,
      itemSchema: hostSummarySchema,
      columns: HOST_COLUMNS,
      pages: (caller, filters) => everyPage((page) => listHosts(caller, context, { ...filters, ...page })),
    });
    exportRoute(scope, context, {
      name: 'scans',
      querySchema: scanQuerySchema,
      itemSchema: scanSummarySchema,
      columns: SCAN_COLUMNS,
      pages: (caller, filters) => everyPage((page) => listScans(caller, context, { ...filters, ...page })),
    });
    exportRoute(scope, context, {
      name: 'waivers',
      querySchema: waiverQuerySchema,
      itemSchema: waiverSchema,
      columns: WAIVER_COLUMNS,
      pages: (caller, filters) => everyPage((page) => listWaivers(caller, context, { ...filters, ...page })),
    });
  });

  closedScope(api, context, 'admin', (scope) => {
    exportRoute(scope, context, {
      name: 'audit-log',
      querySchema: auditLogQuerySchema,
      itemSchema: auditEntrySchema,
      columns: AUDIT_COLUMNS,
      pages: (caller, filters) => everyPage((page) => listAuditEntries(caller, context, { ...filters, ...page })),
    });
  });
}
