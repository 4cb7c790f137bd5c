import {
  adoptRequestSchema,
  asOfQuerySchema,
  BULK_LABELS_ROUTE,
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
} from '@hierwatch/contracts';
import { actorOf } from '../../access/auth/access.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import type { FleetContext } from '../context.ts';
import { changedBy, forEachHost } from './bulk.ts';
import { listLabels, listOperatingSystems } from './choices.ts';
import { dismissConflict } from './conflicts.ts';
import { adoptHost, assignLabels, changeLabels, retireHost, revokeKey } from './management.ts';
import { findHost, listHosts, summariseFleet } from './queries.ts';
import { requestScan } from './scan-requests.ts';

export function hostRoutes(scope: Scope, context: FleetContext): void {
  scope.get(
    HOSTS_ROUTE,
    documented('List hosts', { querystring: hostQuerySchema, response: { 200: hostListSchema } }),
    ({ query }) => listHosts(context, query),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id`,
    documented('One host', { params, querystring: asOfQuerySchema, response: { 200: hostDetailSchema } }),
    (request) => findHost(context, request.params.id, request.query.at),
  );

  scope.get(
    FLEET_ROUTE,
    documented('The fleet in figures', { querystring: fleetQuerySchema, response: { 200: fleetSummarySchema } }),
    ({ query }) => summariseFleet(context, query),
  );

  scope.get(
    LABELS_ROUTE,
    documented('List the labels in use', { querystring: pageQuerySchema, response: { 200: labelListSchema } }),
    ({ query }) => listLabels(context, query),
  );

  scope.get(
    OPERATING_SYSTEMS_ROUTE,
    documented('List the operating systems in use', {
      querystring: pageQuerySchema,
      response: { 200: operatingSystemListSchema },
    }),
    ({ query }) => listOperatingSystems(context, query),
  );
}

export function hostOperatorRoutes(scope: Scope, context: FleetContext): void {
  scope.post(
    BULK_SCAN_ROUTE,
    documented('Ask several hosts to scan now', { body: bulkHostsSchema, response: { 200: bulkResultSchema } }),
    (request) => forEachHost(request.body.hostIds, (id) => requestScan(context, id, actorOf(request))),
  );

  scope.post(
    `${HOSTS_ROUTE}/:id/scan-request`,
    documented('Ask a host to scan now', { params, response: { 202: scanRequestSchema } }),
    async (request, reply) => reply.code(202).send(await requestScan(context, request.params.id, actorOf(request))),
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
      forEachHost(request.body.hostIds, (id) => changeLabels(context, id, changedBy(request.body), actorOf(request))),
  );

  scope.put(
    `${HOSTS_ROUTE}/:id/labels`,
    documented("Replace a host's assigned labels", {
      params,
      body: labelAssignmentSchema,
      response: { 200: hostDetailSchema },
    }),
    async (request) => {
      await assignLabels(context, request.params.id, request.body.labels, actorOf(request));
      return findHost(context, request.params.id);
    },
  );

  scope.delete(`${HOSTS_ROUTE}/:id/key`, documented("Revoke a host's key", { params }), async (request, reply) => {
    await revokeKey(context, request.params.id, actorOf(request));
    return reply.code(204).send();
  });

  scope.post(
    `${HOSTS_ROUTE}/:id/retire`,
    documented('Retire a host', { params, response: { 200: hostDetailSchema } }),
    async (request) => {
      await retireHost(context, request.params.id, actorOf(request));
      return findHost(context, request.params.id);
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
      await adoptHost(context, request.params.id, request.body.previousHostId, actorOf(request));
      return findHost(context, request.params.id);
    },
  );

  scope.delete(
    `${HOSTS_ROUTE}/:id/conflict`,
    documented("Dismiss a host's conflict", { params }),
    async (request, reply) => {
      await dismissConflict(context, request.params.id, actorOf(request));
      return reply.code(204).send();
    },
  );
}
