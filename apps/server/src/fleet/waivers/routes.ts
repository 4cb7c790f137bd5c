import {
  newWaiverSchema,
  WAIVER_PREVIEW_ROUTE,
  WAIVERS_ROUTE,
  waiverExtensionSchema,
  waiverListSchema,
  waiverPreviewSchema,
  waiverQuerySchema,
  waiverSchema,
  waiverTargetSchema,
} from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { createWaiver, extendWaiver, revokeWaiver } from './changes.ts';
import { previewWaiver } from './matches.ts';
import { findWaiver, listWaivers } from './queries.ts';

/** Room for the longest path that a report may hold. */
const bodyLimit = 512 * 1024;

function readingRoutes(scope: Scope, context: AccessContext): void {
  scope.get(
    WAIVERS_ROUTE,
    documented('List waivers', { querystring: waiverQuerySchema, response: { 200: waiverListSchema } }),
    ({ caller, query }) => listWaivers(caller, context, query),
  );

  scope.get(`${WAIVERS_ROUTE}/:id`, documented('One waiver', { params, response: { 200: waiverSchema } }), (request) =>
    findWaiver(request.caller, context, request.params.id),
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
    ({ caller, body }) => previewWaiver(caller, context.database.read, body),
  );

  scope.post(
    WAIVERS_ROUTE,
    { bodyLimit, schema: { summary: 'Waive findings', body: newWaiverSchema, response: { 201: waiverSchema } } },
    async (request, reply) => {
      const id = await createWaiver(request.caller, context, request.body);
      return reply.code(201).send(await findWaiver(request.caller, context, id));
    },
  );

  scope.post(
    `${WAIVERS_ROUTE}/:id/extend`,
    documented('Make a waiver last longer', { params, body: waiverExtensionSchema, response: { 200: waiverSchema } }),
    async ({ caller, params, body }) =>
      findWaiver(caller, context, await extendWaiver(caller, context, params.id, body.expiresAt)),
  );

  scope.post(
    `${WAIVERS_ROUTE}/:id/revoke`,
    documented('End a waiver now', { params, response: { 200: waiverSchema } }),
    async (request) => {
      await revokeWaiver(request.caller, context, request.params.id);
      return findWaiver(request.caller, context, request.params.id);
    },
  );
}

export function registerWaivers(api: Scope, context: AccessContext): void {
  closedScope(api, context, 'viewer', (scope) => readingRoutes(scope, context));
  closedScope(api, context, 'operator', (scope) => operatorRoutes(scope, context));
}
