import {
  createdDestinationSchema,
  DELIVERIES_ROUTE,
  DESTINATIONS_ROUTE,
  deliveryFilterSchema,
  deliveryListSchema,
  deliverySchema,
  destinationListSchema,
  destinationRequestSchema,
  destinationSchema,
  destinationTestSchema,
  destinationUpdateSchema,
  pageQuerySchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { actorOf, closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { ReportingContext } from '../context.ts';
import { listDeliveries, retryDelivery } from './deliveries.ts';
import {
  createDestination,
  deleteDestination,
  listDestinations,
  testDestination,
  updateDestination,
} from './destinations.ts';

const params = z.object({ id: z.string().max(64) });

function adminRoutes(scope: Scope, context: AccessContext & ReportingContext): void {
  scope.get(
    DESTINATIONS_ROUTE,
    documented('List where reports and alerts can go', { response: { 200: destinationListSchema } }),
    () => listDestinations(context),
  );

  scope.post(
    DESTINATIONS_ROUTE,
    documented('Add a destination', { body: destinationRequestSchema, response: { 201: createdDestinationSchema } }),
    async (request, reply) => reply.code(201).send(await createDestination(context, request.body, actorOf(request))),
  );

  scope.put(
    `${DESTINATIONS_ROUTE}/:id`,
    documented('Change a destination', { params, body: destinationUpdateSchema, response: { 200: destinationSchema } }),
    (request) => updateDestination(context, request.params.id, request.body, actorOf(request)),
  );

  scope.delete(
    `${DESTINATIONS_ROUTE}/:id`,
    documented('Delete a destination, and give up what waits for it', { params }),
    async (request, reply) => {
      await deleteDestination(context, request.params.id, actorOf(request));
      return reply.code(204).send();
    },
  );

  scope.post(
    `${DESTINATIONS_ROUTE}/:id/test`,
    documented('Send a test message at once', { params, response: { 200: destinationTestSchema } }),
    (request) => testDestination(context, request.params.id, actorOf(request)),
  );

  scope.post(
    `${DELIVERIES_ROUTE}/:id/retry`,
    documented('Make a delivery due now', { params, response: { 200: deliverySchema } }),
    (request) => retryDelivery(context, request.params.id, actorOf(request)),
  );
}

export function registerOutbox(api: Scope, context: AccessContext & ReportingContext): void {
  closedScope(api, context, 'admin', (scope) => adminRoutes(scope, context));
  closedScope(api, context, 'viewer', (scope) => {
    const querystring = pageQuerySchema.extend(deliveryFilterSchema.shape);
    scope.get(
      DELIVERIES_ROUTE,
      documented('List deliveries of reports and alerts', { querystring, response: { 200: deliveryListSchema } }),
      ({ query }) => listDeliveries(context, query),
    );
  });
}
