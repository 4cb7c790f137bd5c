import {
  ENROL_ROUTE,
  enrolRequestSchema,
  enrolResponseSchema,
  FLEET_ROUTE,
  fleetSummarySchema,
  HOSTS_ROUTE,
  hostDetailSchema,
  hostListSchema,
  hostQuerySchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { AppContext } from '../context.ts';
import { HttpError } from '../http/problem.ts';
import type { Scope } from '../http/scope.ts';
import { enrolHost } from './identity.ts';
import { findHost, listHosts, summariseFleet } from './queries.ts';

export function enrolmentRoutes(scope: Scope, context: AppContext): void {
  scope.post(
    ENROL_ROUTE,
    { schema: { summary: 'Enrol a host', body: enrolRequestSchema, response: { 201: enrolResponseSchema } } },
    async ({ body }, reply) => reply.code(201).send(await enrolHost(context, body.host)),
  );
}

export function hostRoutes(scope: Scope, context: AppContext): void {
  scope.get(
    HOSTS_ROUTE,
    { schema: { summary: 'List hosts', querystring: hostQuerySchema, response: { 200: hostListSchema } } },
    ({ query }) => listHosts(context, query),
  );

  scope.get(
    `${HOSTS_ROUTE}/:id`,
    { schema: { summary: 'One host', params: z.object({ id: z.string() }), response: { 200: hostDetailSchema } } },
    async ({ params }) => {
      const host = await findHost(context, params.id);
      if (!host) throw new HttpError(404, 'There is no host with this id.');
      return host;
    },
  );

  scope.get(FLEET_ROUTE, { schema: { summary: 'The fleet in figures', response: { 200: fleetSummarySchema } } }, () =>
    summariseFleet(context),
  );
}
