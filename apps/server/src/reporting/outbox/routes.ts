import {
  AUDIT_REPORTS_ROUTE,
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
  reportSendingSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { ReportingContext } from '../context.ts';
import { listDeliveries, retryDelivery, sendReport } from './deliveries.ts';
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
    ({ caller }) => listDestinations(caller, context),
  );

  scope.post(
    DESTINATIONS_ROUTE,
    documented('Add a destination', { body: destinationRequestSchema, response: { 201: createdDestinationSchema } }),
    async (request, reply) => reply.code(201).send(await createDestination(request.caller, context, request.body)),
  );

  scope.put(
    `${DESTINATIONS_ROUTE}/:id`,
    documented('Change a destination', { params, body: destinationUpdateSchema, response: { 200: destinationSchema } }),
    (request) => updateDestination(request.caller, context, request.params.id, request.body),
  );

  scope.delete(
    `${DESTINATIONS_ROUTE}/:id`,
    documented('Delete a destination, and give up what waits for it', { params }),
    async (request, reply) => {
      await deleteDestination(request.caller, context, request.params.id);
      return reply.code(204).send();
    },
  );

  scope.post(
    `${DESTINATIONS_ROUTE}/:id/test`,
    documented('Send a test message at once', { params, response: { 200: destinationTestSchema } }),
    (request) => testDestination(request.caller, context, request.params.id),
  );

  scope.post(
    `${AUDIT_REPORTS_ROUTE}/:id/send`,
    documented('Send an audit report now', { params, body: reportSendingSchema }),
    async ({ caller, params, body }, reply) => {
      await sendReport(caller, context, params.id, body.destinationIds);
      return reply.code(204).send();
    },
  );

  scope.post(
    `${DELIVERIES_ROUTE}/:id/retry`,
    documented('Make a delivery due now', { params, response: { 200: deliverySchema } }),
    (request) => retryDelivery(request.caller, context, request.params.id),
  );
}

export function registerOutbox(api: Scope, context: AccessContext & ReportingContext): void {
  closedScope(api, context, 'admin', (scope) => adminRoutes(scope, context));
  closedScope(api, context, 'viewer', (scope) => {
    const querystring = pageQuerySchema.extend(deliveryFilterSchema.shape);
    scope.get(
      DELIVERIES_ROUTE,
      documented('List deliveries of reports and alerts', { querystring, response: { 200: deliveryListSchema } }),
      ({ caller, query }) => listDeliveries(caller, context, query),
    );
  });
}
