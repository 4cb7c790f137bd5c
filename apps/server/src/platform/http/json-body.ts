import type { FastifyInstance } from 'fastify';
import { outlineJson } from './json-outline.ts';

const MAX_VALUES = 20_000;

/** Makes Fastify check the depth and the number of values of every JSON body before it parses one. */
export function limitJsonBodies(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<Buffer>('application/json', { parseAs: 'buffer' }, (request, body, done) => {
    try {
      outlineJson(body, MAX_VALUES, 'The body');
    } catch (error) {
      return done(error as Error);
    }
    parse(request, body.toString(), done);
  });
}
