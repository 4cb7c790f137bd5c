import { randomInt } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import type { Problem } from '@hierwatch/contracts';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { isUnavailable } from '../database/unavailable.ts';

const MAX_DETAIL_LENGTH = 1000;
const MAX_LISTED_ISSUES = 3;
/** Drawn at random, so that a fleet that was turned away together does not come back together. */
const RETRY_SECONDS = { least: 5, most: 60 };

/** A refusal whose message is meant for the caller. */
export class HttpError extends Error {
  readonly statusCode: number;
  /** Set where a program must tell this refusal from others. */
  readonly type: string | undefined;
  readonly extra: Pick<Problem, 'revoked'>;

  constructor(statusCode: number, detail: string, type?: string, extra: Pick<Problem, 'revoked'> = {}) {
    super(detail);
    this.statusCode = statusCode;
    this.type = type;
    this.extra = extra;
  }
}

interface Issue {
  field: string;
  message: string | undefined;
}

/** A detail may quote the request, and may be printed on a terminal. */
function printable(text: string): string {
  return text.slice(0, MAX_DETAIL_LENGTH).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '\ufffd');
}

const problems = new WeakMap<FastifyRequest, Problem>();

/** The error that a request was answered with, if any. */
export function problemOf(request: FastifyRequest): Problem | undefined {
  return problems.get(request);
}

export function sendProblem(
  reply: FastifyReply,
  status: number,
  detail: string,
  type = 'about:blank',
  { errors, ...extra }: Pick<Problem, 'revoked'> & { errors?: Issue[] | undefined } = {},
): FastifyReply {
  const problem: Problem = {
    type,
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: printable(detail),
    errors: errors
      ?.slice(0, MAX_LISTED_ISSUES)
      .map(({ field, message = '' }) => ({ field: printable(field), message: printable(message) })),
    ...extra,
  };
  problems.set(reply.request, problem);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) {
    reply.header('retry-after', randomInt(RETRY_SECONDS.least, RETRY_SECONDS.most + 1));
  }
  return reply.code(status).type('application/problem+json').send(JSON.stringify(problem));
}

export function describeIssues(part: string, all: Issue[]): string {
  const issues = all
    .slice(0, MAX_LISTED_ISSUES)
    .map(({ field, message }) => (field ? `${field}: ${message}` : message));
  if (all.length > issues.length) issues.push(`and ${all.length - issues.length} more`);
  return `The request's ${part} is not valid. ${issues.join('; ')}`;
}

function issuesOf({ validation }: FastifyError): Issue[] | undefined {
  return validation?.map(({ instancePath, message }) => ({
    field: instancePath.slice(1).replaceAll('/', '.'),
    message,
  }));
}

function describe(error: FastifyError, request: FastifyRequest): string {
  if (error.validation) return describeIssues(String(error.validationContext), issuesOf(error) ?? []);
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return `The body is larger than the limit of ${request.routeOptions.bodyLimit} bytes.`;
  }
  if (error.code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE') return 'The Content-Type must be application/json.';
  return error.message;
}

export function handleError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const status = error.statusCode ?? 500;
  if (error instanceof HttpError || (status >= 400 && status < 500)) {
    sendProblem(reply, status, describe(error, request), error instanceof HttpError ? error.type : undefined, {
      errors: issuesOf(error),
      ...(error instanceof HttpError && error.extra),
    });
    return;
  }
  request.log.error({ err: error, route: request.routeOptions.url }, 'request failed');
  if (isUnavailable(error)) {
    const cause = "The server's database is out of reach, busy or out of disk space";
    sendProblem(reply, 503, `${cause}. Try again later. Its log has more, under ${request.id}.`);
    return;
  }
  sendProblem(reply, 500, `The server failed. Its log has the cause, under ${request.id}.`);
}

export async function refuseUnknownRoute(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
  return sendProblem(reply, 404, `There is no route ${request.method} ${request.url.split('?')[0]}.`);
}
