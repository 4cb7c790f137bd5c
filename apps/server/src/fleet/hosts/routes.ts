import {
  AGENT_VERSIONS_ROUTE,
  adoptRequestSchema,
  agentVersionListSchema,
  asOfQuerySchema,
  BULK_LABELS_ROUTE,
  BULK_RETIRE_ROUTE,
  BULK_SCAN_ROUTE,
  bulkHostsSchema,
  bulkLabelsSchema,
  bulkResultSchema,
  FLEET_ROUTE,
  fleetQuerySchema,
  fleetSummarySchema,
  HOSTS_ROUTE,
  hostDetailSchema,
  hostListSchema,
  hostQuerySchema,
  LABELS_ROUTE,
  labelAssignmentSchema,
  labelListSchema,
  OPERATING_SYSTEMS_ROUTE,
  operatingSystemListSchema,
  pageQuerySchema,
  scanRequestSchema,
  UNKNOWN_HOSTS_ROUTE,
  unknownHostListSchema,
} from '@hierwatch/contracts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import type { FleetContext } from '../context.ts';
import { changedBy, forEachHost } from './bulk.ts';
import { listAgentVersions, listLabels, listOperatingSystems } from './choices.ts';
import { dismissConflict } from './conflicts.ts';
import { adoptHost, assignLabels, changeLabels, retireHost, revokeKey } from './management.ts';
import { findHost, listHosts, summariseFleet } from './queries.ts';
import { requestScan } from './scan-requests.ts';
import { listUnknownHosts } from './unknown-hosts.ts';

export function hostRoutes(scope: Scope, context: FleetContext): void {
  scope.get(
    HOSTS_ROUTE,
    documented('List hosts', { querystring: hostQuerySchema, response: { 200: hostListSchema } }),
    ({ caller, query }) => listHosts(caller, context, query),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id`,
    documented('One host', { params, querystring: asOfQuerySchema, response: { 200: hostDetailSchema } }),
    (request) => findHost(request.caller, context, request.params.id, request.query.at),
  );

  scope.get(
    FLEET_ROUTE,
    documented('The fleet in figures', { querystring: fleetQuerySchema, response: { 200: fleetSummarySchema } }),
    ({ caller, query }) => summariseFleet(caller, context, query),
  );

  scope.get(
    LABELS_ROUTE,
    documented('List the labels in use', { querystring: pageQuerySchema, response: { 200: labelListSchema } }),
    ({ caller, query }) => listLabels(caller, context, query),
  );

  scope.get(
    OPERATING_SYSTEMS_ROUTE,
    documented('List the operating systems in use', {
      querystring: pageQuerySchema,
      response: { 200: operatingSystemListSchema },
    }),
    ({ caller, query }) => listOperatingSystems(caller, context, query),
  );

  scope.get(
    UNKNOWN_HOSTS_ROUTE,
    documented('List agents whose key this server does not know', { response: { 200: unknownHostListSchema } }),
    async ({ caller }) => ({ items: await listUnknownHosts(caller, context), nextCursor: null }),
  );

  scope.get(
    AGENT_VERSIONS_ROUTE,
    documented('List the agent versions in use', { response: { 200: agentVersionListSchema } }),
    ({ caller }) => listAgentVersions(caller, context),
  );
}

export function hostOperatorRoutes(scope: Scope, context: FleetContext): void {
  scope.post(
    BULK_SCAN_ROUTE,
    documented('Ask several hosts to scan now', { body: bulkHostsSchema, response: { 200: bulkResultSchema } }),
    (request) => forEachHost(request.body.hostIds, (id) => requestScan(request.caller, context, id)),
  );

  scope.post(
    `${HOSTS_ROUTE}/:id/scan-request`,
    documented('Ask a host to scan now', { params, response: { 202: scanRequestSchema } }),
    async (request, reply) => reply.code(202).send(await requestScan(request.caller, context, request.params.id)),
  );
}

export function hostAdminRoutes(scope: Scope, context: FleetContext): void {
  scope.post(
    BULK_LABELS_ROUTE,
    documented('Set and remove labels of several hosts', {
      body: bulkLabelsSchema,
      response: { 200: bulkResultSchema },
    }),
    (request) =>
      forEachHost(request.body.hostIds, (id) => changeLabels(request.caller, context, id, changedBy(request.body))),
  );

  scope.post(
    BULK_RETIRE_ROUTE,
    documented('Retire several hosts', { body: bulkHostsSchema, response: { 200: bulkResultSchema } }),
    ({ caller, body }) => forEachHost(body.hostIds, (id) => retireHost(caller, context, id)),
  );

  scope.put(
    `${HOSTS_ROUTE}/:id/labels`,
    documented("Replace a host's assigned labels", {
      params,
      body: labelAssignmentSchema,
      response: { 200: hostDetailSchema },
    }),
    async (request) => {
      await assignLabels(request.caller, context, request.params.id, request.body.labels);
      return findHost(request.caller, context, request.params.id);
    },
  );

  scope.delete(`${HOSTS_ROUTE}/:id/key`, documented("Revoke a host's key", { params }), async (request, reply) => {
    await revokeKey(request.caller, context, request.params.id);
    return reply.code(204).send();
  });

  scope.post(
    `${HOSTS_ROUTE}/:id/retire`,
    documented('Retire a host', { params, response: { 200: hostDetailSchema } }),
    async (request) => {
      await retireHost(request.caller, context, request.params.id);
      return findHost(request.caller, context, request.params.id);
    },
  );

  scope.post(
    `${HOSTS_ROUTE}/:id/adopt`,
    documented("Take over an earlier host's history", {
      params,
      body: adoptRequestSchema,
      response: { 200: hostDetailSchema },
    }),
    async (request) => {
      await adoptHost(request.caller, context, request.params.id, request.body.previousHostId);
      return findHost(request.caller, context, request.params.id);
    },
  );

  scope.delete(
    `${HOSTS_ROUTE}/:id/conflict`,
    documented("Dismiss a host's conflict", { params }),
    async (request, reply) => {
      await dismissConflict(request.caller, context, request.params.id);
      return reply.code(204).send();
    },
  );
}
