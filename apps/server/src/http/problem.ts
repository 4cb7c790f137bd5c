import { STATUS_CODES } from 'node:http';
import type { Problem } from '@hierwatch/contracts';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';

const MAX_DETAIL_LENGTH = 1000;
const MAX_LISTED_ISSUES = 3;

/** A refusal whose message is meant for the caller. */
export class HttpError extends Error {
  readonly statusCode: number;
  /** Set where a program must tell this refusal from others. */
  readonly type: string | undefined;

  constructor(statusCode: number, detail: string, type?: string) {
    super(detail);
    this.statusCode = statusCode;
    this.type = type;
  }
}

export function sendProblem(reply: FastifyReply, status: number, detail: string, type = 'about:blank'): FastifyReply {
  const problem: Problem = {
    type,
    title: STATUS_CODES[status] ?? 'Error',
    status,
    // A detail may quote the request, and may be printed on a terminal.
    detail: detail.slice(0, MAX_DETAIL_LENGTH).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '\ufffd'),
  };
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  return reply.code(status).type('application/problem+json').send(JSON.stringify(problem));
}

function describeValidation({ validation = [], validationContext }: FastifyError): string {
  const issues = validation.slice(0, MAX_LISTED_ISSUES).map(({ instancePath, message }) => {
    const field = instancePath.slice(1).replaceAll('/', '.');
    return field === '' ? message : `${field}: ${message}`;
  });
  if (validation.length > issues.length) issues.push(`and ${validation.length - issues.length} more`);
  return `The request's ${validationContext} is not valid. ${issues.join('; ')}`;
}

function describe(error: FastifyError, request: FastifyRequest): string {
  if (error.validation) return describeValidation(error);
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return `The body is larger than the limit of ${request.routeOptions.bodyLimit} bytes.`;
  }
  if (error.code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE') return 'The Content-Type must be application/json.';
  return error.message;
}

export function handleError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const status = error.statusCode ?? 500;
  if (error instanceof HttpError || (status >= 400 && status < 500)) {
    sendProblem(reply, status, describe(error, request), error instanceof HttpError ? error.type : undefined);
    return;
  }
  request.log.error({ err: error, route: request.routeOptions.url }, 'request failed');
  sendProblem(reply, 500, `The server failed. Its log has the cause, under ${request.id}.`);
}

export async function refuseUnknownRoute(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
  return sendProblem(reply, 404, `There is no route ${request.method} ${request.url.split('?')[0]}.`);
}
