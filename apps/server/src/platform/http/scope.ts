import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifySchema,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';

/** A Fastify scope whose routes take their types from zod schemas. */
export type Scope = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export const idParams = z.object({ id: z.string() });

/** A route's options: its line in the OpenAPI document, and the schemas of its request and answers. */
export function documented<Schemas extends FastifySchema>(summary: string, schemas: Schemas): { schema: Schemas } {
  return { schema: { summary, ...schemas } };
}
