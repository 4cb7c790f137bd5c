import {
  findingCountQuerySchema,
  findingCountsSchema,
  fixScriptQuerySchema,
  HOSTS_ROUTE,
  hierarchyLevelSchema,
  hierarchyQuerySchema,
  hostTmpfilesSchema,
  SCANS_ROUTE,
  scanDifferenceQuerySchema,
  scanDifferenceSchema,
} from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { pastMoment } from '../../fleet/history/horizon.ts';
import { requireHost } from '../../fleet/hosts/identity.ts';
import { readTmpfilesView } from '../../fleet/scans/tmpfiles-store.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { compareScans } from './difference.ts';
import { countFindings } from './finding-counts.ts';
import { fixScriptName, writeFixScript } from './fix-script.ts';
import { readHierarchy } from './hierarchy.ts';

function hostViewRoutes(scope: Scope, context: AccessContext & FleetContext): void {
  const { read } = context.database;
  scope.get(
    `${HOSTS_ROUTE}/:id/finding-counts`,
    documented("Count a host's findings by rule", {
      params,
      querystring: findingCountQuerySchema,
      response: { 200: findingCountsSchema },
    }),
    async ({ caller, params, query }) => {
      const filter = { ...query, at: await pastMoment(context, query.at) };
      return { items: await countFindings(read, await requireHost(caller, read, params.id), filter) };
    },
  );

  scope.get(
    `${HOSTS_ROUTE}/:id/hierarchy`,
    documented("One level of a host's directory tree, with its findings rolled up", {
      params,
      querystring: hierarchyQuerySchema,
      response: { 200: hierarchyLevelSchema },
    }),
    async ({ caller, params, query }) => readHierarchy(read, await requireHost(caller, read, params.id), query),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id/tmpfiles`,
    documented("A host's tmpfiles.d, and what its next cleanup and boot will change", {
      params,
      response: { 200: hostTmpfilesSchema },
    }),
    async ({ caller, params }) => ({
      tmpfiles: await readTmpfilesView(read, (await requireHost(caller, read, params.id)).id),
    }),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id/fix-script`,
    documented("A bash script for a host's open findings", { params, querystring: fixScriptQuerySchema }),
    async ({ caller, params, query: { rule } }, reply) => {
      const host = await requireHost(caller, read, params.id);
      const script = await writeFixScript(context, host, rule);
      return reply
        .type('text/x-shellscript; charset=utf-8')
        .header('content-disposition', `attachment; filename="${fixScriptName(host, rule)}"`)
        .send(script);
    },
  );

  scope.get(
    `${SCANS_ROUTE}/:id/difference`,
    documented('The difference between two scans of a host', {
      params,
      querystring: scanDifferenceQuerySchema,
      response: { 200: scanDifferenceSchema },
    }),
    ({ caller, params, query }) => compareScans(caller, read, params.id, query),
  );
}

export function registerHostViews(api: Scope, context: AccessContext & FleetContext): void {
  closedScope(api, context, 'viewer', (scope) => hostViewRoutes(scope, context));
}
