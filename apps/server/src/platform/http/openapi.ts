import swagger from '@fastify/swagger';
import { problemSchema, SESSION_COOKIE } from '@hierwatch/contracts';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import manifest from '../../../package.json' with { type: 'json' };
import { documented, type Scope } from './scope.ts';

const PROBLEM_RESPONSE = {
  description: 'An error, as RFC 9457 problem details',
  content: { 'application/problem+json': { schema: problemSchema } },
};

// Zod writes "any JSON value", the one recursive schema, as a reference to a definition that the transform drops.
// A schema with no constraint says the same.
function withoutReferences<Description>(description: Description): Description {
  return JSON.parse(JSON.stringify(description, (key, value: unknown) => (key === '$ref' ? undefined : value)));
}

/** Describes the routes that are registered after it. */
export async function collectOpenApi(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Hierwatch', version: manifest.version },
      components: {
        securitySchemes: {
          bearer: { type: 'http', scheme: 'bearer' },
          session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
        },
      },
    },
    transform: (route) => {
      const response = { ...(route.schema?.response as object | undefined), default: PROBLEM_RESPONSE };
      return withoutReferences(jsonSchemaTransform({ ...route, schema: { ...route.schema, response } }));
    },
  });
}

export function openApiRoutes(scope: Scope): void {
  scope.get('/api/v1/openapi.json', documented('This document', { response: { 200: z.looseObject({}) } }), () => ({
    ...scope.swagger(),
  }));
}
