import {
  accountPageSchema,
  accountSchema,
  invitationSchema,
  newUserSchema,
  pageQuerySchema,
  USERS_ROUTE,
  userChangeSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { ownOrigin } from '../auth/origin.ts';
import type { AccessContext } from '../context.ts';
import { changeUser, createUser, deleteUser, listUsers, resetUser } from './users.ts';

export function userRoutes(scope: Scope, context: AccessContext): void {
  scope.get(
    USERS_ROUTE,
    documented('List users', { querystring: pageQuerySchema, response: { 200: accountPageSchema } }),
    ({ caller, query }) => listUsers(caller, context, query),
  );

  scope.post(
    USERS_ROUTE,
    documented('Create a user, with a one-time link', { body: newUserSchema, response: { 201: invitationSchema } }),
    async (request, reply) => {
      const origin = ownOrigin(request, context.publicUrl);
      return reply.code(201).send(await createUser(request.caller, context, origin, request.body));
    },
  );

  scope.patch(
    `${USERS_ROUTE}/:id`,
    documented("Change a user's role or labels, or disable or enable them", {
      params,
      body: userChangeSchema,
      response: { 200: accountSchema },
    }),
    (request) => changeUser(request.caller, context, request.params.id, request.body),
  );

  scope.delete(
    `${USERS_ROUTE}/:id`,
    documented('Delete a user', { params, response: { 204: z.undefined() } }),
    async (request, reply) => {
      await deleteUser(request.caller, context, request.params.id);
      return reply.code(204).send();
    },
  );

  scope.post(
    `${USERS_ROUTE}/:id/reset`,
    documented("End a user's password and sessions, and make a one-time link", {
      params,
      response: { 200: invitationSchema },
    }),
    (request) => {
      const origin = ownOrigin(request, context.publicUrl);
      return resetUser(request.caller, context, origin, { id: request.params.id });
    },
  );
}
