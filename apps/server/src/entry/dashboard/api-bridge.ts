import type { FastifyInstance } from 'fastify';

/** The dashboard is bundled apart from the server, so they meet on a global. See apps/web/src/api/server.ts. */
const API_BRIDGE = Symbol.for('hierwatch.api');

/** Lets pages GET from the API without a socket. They have the visitor's cookie, and no rights of their own. */
export function exposeApi(app: FastifyInstance): void {
  Reflect.set(globalThis, API_BRIDGE, async (url: string, cookie: string) => {
    const response = await app.inject({ method: 'GET', url, headers: { cookie } });
    return { status: response.statusCode, body: response.body };
  });
}
