import type { FastifyInstance } from 'fastify';
import { exposeApi } from './api-bridge.ts';
import { isDashboardSource, loadDevelopmentNext, loadNext } from './load-next.ts';
import { securityHeaders } from './security-headers.ts';

/** Tells a page its own address, so that sign-in can return to it. Read in apps/web/src/api/server.ts. */
const PAGE_URL_HEADER = 'x-hierwatch-url';

/** Serves the dashboard in `directory` at every path that the API does not own. */
export async function registerDashboard(app: FastifyInstance, options: { directory: string }): Promise<void> {
  const { directory } = options;
  const isSource = isDashboardSource(directory);
  const next = await (isSource ? loadDevelopmentNext(directory, app.server) : loadNext(directory));
  exposeApi(app);

  await app.register(async (scope) => {
    scope.addHook('onClose', () => next.close());

    // GET and HEAD only: every change goes to the API, so no request body ever reaches Next.
    scope.get('/*', { schema: { hide: true } }, async (request, reply) => {
      if (/^\/(api|_next\/image)([/?]|$)/.test(request.url)) return reply.callNotFound();

      const headers = securityHeaders({ isSource });
      // Next takes the nonce for its scripts from the policy on the request.
      request.raw.headers['content-security-policy'] = headers['content-security-policy'];
      request.raw.headers[PAGE_URL_HEADER] = request.url;

      reply.hijack();
      for (const [name, value] of Object.entries(headers)) reply.raw.setHeader(name, value);
      try {
        await next.handle(request.raw, reply.raw);
      } catch (error) {
        request.log.error({ err: error }, 'The dashboard could not answer');
        if (!reply.raw.headersSent) reply.raw.statusCode = 500;
        reply.raw.end();
      }
    });
  });
}
