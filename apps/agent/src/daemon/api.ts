import { readFile } from 'node:fs/promises';
import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from 'fastify';
import { hasErrorCode } from '../errors.ts';
import { METRICS_TYPE, renderMetrics } from './metrics.ts';
import { ROUTES, type ScanNowAnswer } from './routes.ts';
import type { Status } from './status.ts';

export interface ApiBackend {
  lastReportPath: string;
  status(): Status;
  /** Undefined if the host is not enrolled. */
  scanNow(): ScanNowAnswer | undefined;
}

export function refuse(reply: FastifyReply, status: number, detail: string): FastifyReply {
  return reply
    .code(status)
    .type('application/problem+json')
    .send({ type: 'about:blank', title: STATUS_CODES[status], status, detail });
}

/** No route takes input. Without schema compilers, Fastify leaves Ajv unloaded, and the daemon smaller. */
function noSchemas(): never {
  throw new Error('The daemon’s routes have no schemas.');
}

export function buildApi(backend: ApiBackend): FastifyInstance {
  const api = Fastify({
    forceCloseConnections: true,
    requestTimeout: 10_000,
    connectionTimeout: 60_000,
    schemaController: { compilersFactory: { buildValidator: () => noSchemas, buildSerializer: () => noSchemas } },
  });
  // Slow callers must not use up the descriptors that scans and deliveries need.
  api.server.maxConnections = 64;
  api.removeAllContentTypeParsers();
  api.addContentTypeParser('*', { parseAs: 'string', bodyLimit: 1024 }, (_request, body, done) => done(null, body));
  api.setNotFoundHandler((_request, reply) => refuse(reply, 404, 'There is no such route.'));
  api.setErrorHandler((error: FastifyError, _request, reply) => refuse(reply, error.statusCode ?? 500, error.message));

  api.get(ROUTES.health, async () => ({ status: 'ok' }));
  api.get(ROUTES.status, async () => backend.status());
  api.get(ROUTES.metrics, async (_request, reply) => {
    const metrics = await renderMetrics(backend.status());
    return reply.type(METRICS_TYPE).send(metrics);
  });

  api.get(ROUTES.report, async (_request, reply) => {
    try {
      const packed = await readFile(backend.lastReportPath);
      return reply.type('application/json').send(Readable.from([packed]).pipe(createGunzip()));
    } catch (error) {
      if (hasErrorCode(error, 'ENOENT')) return refuse(reply, 404, 'No scan has finished yet.');
      throw error;
    }
  });

  api.post(ROUTES.scan, async (request, reply) => {
    if (request.body || request.url.includes('?')) return refuse(reply, 400, '"Scan now" takes no parameters.');
    const answer = backend.scanNow();
    return answer
      ? reply.code(202).send(answer)
      : refuse(reply, 409, 'This host is not enrolled, so it does not scan.');
  });
  return api;
}
