import { z } from 'zod';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { Metrics } from './metrics.ts';

const OK = { status: 'ok' } as const;

export function healthRoutes(scope: Scope, { database }: Context): void {
  const response = { 200: z.object({ status: z.literal('ok') }) };

  scope.get('/healthz', documented('Whether the process answers', { response }), () => OK);

  scope.get('/readyz', documented('Whether the database answers', { response }), async (request) => {
    try {
      await database.read.host.findFirst({ select: { id: true } });
      return OK;
    } catch (error) {
      request.log.error({ err: error }, 'the database does not answer');
      throw new HttpError(503, 'The database does not answer.');
    }
  });
}

export function metricsRoutes(scope: Scope, metrics: Metrics): void {
  scope.get('/metrics', { schema: { summary: 'Prometheus metrics' } }, async ({ caller }, reply) =>
    reply.type(metrics.contentType).send(await metrics.render(caller)),
  );
}
