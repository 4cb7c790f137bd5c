import {
  newWaiverSchema,
  WAIVER_PREVIEW_ROUTE,
  WAIVERS_ROUTE,
  waiverListSchema,
  waiverPreviewSchema,
  waiverQuerySchema,
  waiverSchema,
  waiverTargetSchema,
} from '@hierwatch/contracts';
import { actorOf, closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { createWaiver, revokeWaiver } from './changes.ts';
import { previewWaiver } from './matches.ts';
import { findWaiver, listWaivers } from './queries.ts';

/** Room for the longest path that a report may hold. */
const bodyLimit = 512 * 1024;

function readingRoutes(scope: Scope, context: AccessContext): void {
  scope.get(
    WAIVERS_ROUTE,
    documented('List waivers', { querystring: waiverQuerySchema, response: { 200: waiverListSchema } }),
    ({ query }) => listWaivers(context, query),
  );

  scope.get(`${WAIVERS_ROUTE}/:id`, documented('One waiver', { params, response: { 200: waiverSchema } }), (request) =>
    findWaiver(context, request.params.id),
  );
}

function operatorRoutes(scope: Scope, context: AccessContext): void {
  scope.post(
    WAIVER_PREVIEW_ROUTE,
    {
      bodyLimit,
      schema: {
        summary: 'What a waiver would match',
        body: waiverTargetSchema,
        response: { 200: waiverPreviewSchema },
      },
    },
    ({ body }) => previewWaiver(context.database.read, body),
  );

  scope.post(
    WAIVERS_ROUTE,
    { bodyLimit, schema: { summary: 'Waive findings', body: newWaiverSchema, response: { 201: waiverSchema } } },
    async (request, reply) => {
      const id = await createWaiver(context, request.body, actorOf(request));
      return reply.code(201).send(await findWaiver(context, id));
    },
  );

  scope.post(
    `${WAIVERS_ROUTE}/:id/revoke`,
    documented('End a waiver now', { params, response: { 200: waiverSchema } }),
    async (request) => {
      await revokeWaiver(context, request.params.id, actorOf(request));
      return findWaiver(context, request.params.id);
    },
  );
}

export function registerWaivers(api: Scope, context: AccessContext): void {
  closedScope(api, context, 'viewer', (scope) => readingRoutes(scope, context));
  closedScope(api, context, 'operator', (scope) => operatorRoutes(scope, context));
}
