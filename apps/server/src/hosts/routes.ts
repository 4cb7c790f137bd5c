import {
  adoptRequestSchema,
  FLEET_ROUTE,
  fleetSummarySchema,
  HOSTS_ROUTE,
  hostDetailSchema,
  hostListSchema,
  hostQuerySchema,
  scanRequestSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';
import { adoptHistory } from './adopt.ts';
import { dismissConflict } from './conflicts.ts';
import { findHost, listHosts, summariseFleet } from './queries.ts';
import { requestScan } from './scan-requests.ts';

const params = z.object({ id: z.string() });

export function hostRoutes(scope: Scope, context: AppContext): void {
  scope.get(
    HOSTS_ROUTE,
    { schema: { summary: 'List hosts', querystring: hostQuerySchema, response: { 200: hostListSchema } } },
    ({ query }) => listHosts(context, query),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id`,
    { schema: { summary: 'One host', params, response: { 200: hostDetailSchema } } },
    (request) => findHost(context, request.params.id),
  );

  scope.get(FLEET_ROUTE, { schema: { summary: 'The fleet in figures', response: { 200: fleetSummarySchema } } }, () =>
    summariseFleet(context),
  );
}

export function hostOperatorRoutes(scope: Scope, context: AppContext): void {
  scope.post(
    `${HOSTS_ROUTE}/:id/scan-request`,
    { schema: { summary: 'Ask a host to scan now', params, response: { 202: scanRequestSchema } } },
    async (request, reply) => reply.code(202).send(await requestScan(context, request.params.id)),
  );
}

export function hostAdminRoutes(scope: Scope, context: AppContext): void {
  scope.post(
    `${HOSTS_ROUTE}/:id/adopt`,
    {
      schema: {
        summary: "Take over an earlier host's history",
        params,
        body: adoptRequestSchema,
        response: { 200: hostDetailSchema },
      },
    },
    async (request) => {
      await adoptHistory(context, request.params.id, request.body.previousHostId);
      return findHost(context, request.params.id);
    },
  );

  scope.delete(
    `${HOSTS_ROUTE}/:id/conflict`,
    { schema: { summary: "Dismiss a host's conflict", params } },
    async (request, reply) => {
      await dismissConflict(context, request.params.id);
      return reply.code(204).send();
    },
  );
}
