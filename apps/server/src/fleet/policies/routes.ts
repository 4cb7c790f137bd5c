import {
  AGENT_POLICIES_ROUTE,
  centralPoliciesSchema,
  POLICIES_ROUTE,
  POLICY_CHECK_ROUTE,
  POLICY_LIMITS,
  pageQuerySchema,
  policyCheckRequestSchema,
  policyCheckSchema,
  policyDetailSchema,
  policyHostListSchema,
  policyHostQuerySchema,
  policyListSchema,
  policyRequestSchema,
  policyTextSchema,
  policyVersionListSchema,
  trialResultSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { callingHost, closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { pageOfList } from '../../platform/http/paging.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { FleetContext } from '../context.ts';
import { coverageOf } from './coverage.ts';
import { checkPolicy, findPolicy, findVersion, listPolicies, listVersions } from './queries.ts';
import { policiesOfHost, removePolicy, requirePolicy, savePolicy } from './store.ts';
import { readTrial } from './trial.ts';

const ONE = `${POLICIES_ROUTE}/:name`;
const params = z.object({ name: z.string() });
/** JSON may write a byte as six. */
const bodyLimit = 8 * POLICY_LIMITS.bytes;

function readingRoutes(scope: Scope, context: FleetContext): void {
  const { read } = context.database;
  scope.get(
    POLICIES_ROUTE,
    documented('List policies', { response: { 200: policyListSchema } }),
    async ({ caller }) => ({
      items: await listPolicies(caller, context),
      nextCursor: null,
    }),
  );

  scope.get(ONE, documented('One policy', { params, response: { 200: policyDetailSchema } }), (request) =>
    findPolicy(request.caller, context, request.params.name),
  );

  scope.get(
    `${ONE}/versions`,
    documented("List a policy's versions", {
      params,
      querystring: pageQuerySchema,
      response: { 200: policyVersionListSchema },
    }),
    (request) => listVersions(request.caller, read, request.params.name, request.query),
  );

  scope.get(
    `${ONE}/versions/:version`,
    documented('One version of a policy', {
      params: params.extend({
        version: z.coerce
          .number()
          .int()
          .min(1)
          .max(2 ** 31 - 1),
      }),
      response: { 200: policyTextSchema },
    }),
    (request) => findVersion(request.caller, read, request.params.name, request.params.version),
  );

  scope.get(
    `${ONE}/hosts`,
    documented('List the hosts that a policy applies to', {
      params,
      querystring: policyHostQuerySchema,
      response: { 200: policyHostListSchema },
    }),
    async ({ caller, params, query }) => {
      const hosts = await coverageOf(caller, context, await requirePolicy(caller, read, params.name));
      return pageOfList(
        hosts.filter(({ coverage }) => coverage === (query.coverage ?? coverage)),
        query,
      );
    },
  );

  scope.get(
    `${ONE}/trial`,
    documented('What a policy on trial has found', { params, response: { 200: trialResultSchema } }),
    async (request) =>
      readTrial(request.caller, context, await requirePolicy(request.caller, read, request.params.name)),
  );
}

function adminRoutes(scope: Scope, context: FleetContext): void {
  scope.post(
    POLICY_CHECK_ROUTE,
    {
      bodyLimit,
      ...documented('Check a policy without storing it', {
        body: policyCheckRequestSchema,
        response: { 200: policyCheckSchema },
      }),
    },
    ({ caller, body }) => checkPolicy(caller, context.database.read, body),
  );

  scope.put(
    ONE,
    {
      bodyLimit,
      ...documented('Store a version of a policy', {
        params,
        body: policyRequestSchema,
        response: { 200: policyDetailSchema },
      }),
    },
    async (request) => {
      await savePolicy(request.caller, context, request.params.name, request.body);
      return findPolicy(request.caller, context, request.params.name);
    },
  );

  scope.delete(ONE, documented('Remove a policy', { params }), async (request, reply) => {
    await removePolicy(request.caller, context, request.params.name);
    return reply.code(204).send();
  });
}

export function agentPolicyRoutes(scope: Scope, { database }: FleetContext): void {
  scope.post(
    AGENT_POLICIES_ROUTE,
    documented('Fetch the policies that apply to the calling host', { response: { 200: centralPoliciesSchema } }),
    async (request) => ({ items: await policiesOfHost(database.read, callingHost(request).id) }),
  );
}

export function registerPolicies(api: Scope, context: AccessContext & FleetContext): void {
  closedScope(api, context, 'viewer', (scope) => readingRoutes(scope, context));
  closedScope(api, context, 'admin', (scope) => adminRoutes(scope, context));
}
