import { createSecureContext } from 'node:tls';
import type { Problem } from '@hierwatch/contracts';
import { AGENT_PROBLEM_TYPES, problemSchema, REQUEST_ID_HEADER } from '@hierwatch/contracts';
import { proxyFor } from '@hierwatch/contracts/proxy';
import { Agent, type Dispatcher, ProxyAgent, request } from 'undici';
import type { z } from 'zod';
import { describeError } from '../errors.ts';
import { AGENT_VERSION } from '../version.ts';
import { parseRetryAfter } from './back-off.ts';
import { senderHeaders } from './sender.ts';
import { systemCaCertificates } from './trust.ts';

const TIMEOUT_MS = 120_000;
/** Room for every central policy at its full size. */
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export class DeliveryError extends Error {
  constructor(
    message: string,
    /** Absent if no answer came. */
    readonly status?: number,
    /** Present if it was a Hierwatch server that answered. */
    readonly problem?: Problem,
    readonly retryAfterMs?: number,
    readonly requestId?: string,
  ) {
    super(message);
  }

  /** The server has lost this host, as after a restore. A key that was revoked on purpose does not count. */
  get isForgotten(): boolean {
    return this.problem?.type === AGENT_PROBLEM_TYPES.unknownKey && !this.problem.revoked;
  }
}

export interface Endpoint {
  server: string;
  /** PEM text. */
  ca?: string;
  proxy?: string;
  allowHttp?: boolean;
}

interface Call<Answer> {
  route: string;
  secret: string;
  /** A Buffer is JSON that is already gzipped. */
  body: object | Buffer;
  answerSchema: z.ZodType<Answer>;
  signal?: AbortSignal;
}

function dispatcherFor({ server, ca, proxy, allowHttp }: Endpoint): Dispatcher {
  const { protocol, hostname } = new URL(server);
  const isLoopback = LOOPBACK.test(hostname);
  if (protocol === 'http:' && !isLoopback && !allowHttp) {
    throw new Error(
      `${server} is plain HTTP, which shows this host's key and findings to the network. ` +
        'Use https://, or accept that with --allow-http or `allow-http = true` in agent.toml.',
    );
  }
  const tls = protocol === 'https:' ? { secureContext: createSecureContext({ ca: ca ?? systemCaCertificates() }) } : {};
  const options = { connect: tls, maxResponseSize: MAX_ANSWER_BYTES };
  const uri = proxy ?? proxyFor(server, process.env);
  return uri
    ? new ProxyAgent({ ...options, uri, requestTls: tls, proxyTunnel: protocol === 'https:' })
    : new Agent(options);
}

function adviceOn(reason: string): string {
  if (/self[- ]signed|unable to (get|verify)/.test(reason))
    return ' If it uses a private authority, name that with ca-file.';
  if (/certificate (has expired|is not yet valid)/.test(reason))
    return " Check this host's clock, and the certificate.";
  return '';
}

function explainFailure(server: string, cause: unknown): string {
  const reason = describeError(cause);
  return `Cannot reach ${server}: ${reason.split(/\n|; if the root CA/)[0]}.${adviceOn(reason)}`;
}

function explainForeignAnswer(server: string, status: number, bytes: number): string {
  if (status === 413) {
    const size = `${(bytes / 1e6).toFixed(1)} MB`;
    return `A proxy in front of ${server} refused a report of ${size} as too large (HTTP 413). Raise its limit to 8 MiB; for nginx, set client_max_body_size 8m. The report is kept until then.`;
  }
  if (status === 407) return 'The proxy wants a user and password (HTTP 407). Put them in its URL.';
  if (status >= 502 && status <= 504)
    return `A proxy cannot reach the server behind ${server} (HTTP ${status}). Check that it runs.`;
  return `${server} gave an answer that is not a Hierwatch server's (HTTP ${status}). Check the address, and any proxy.`;
}

/** Calls to one server. Redirects are not followed: they would carry a report to an address that nobody chose. */
export class Connection {
  private readonly dispatcher: Dispatcher;

  constructor(readonly endpoint: Endpoint) {
    this.dispatcher = dispatcherFor(endpoint);
  }

  async post<Answer>({ route, secret, body, answerSchema, signal }: Call<Answer>): Promise<Answer> {
    const { server } = this.endpoint;
    const isGzipped = Buffer.isBuffer(body);
    let response: Dispatcher.ResponseData;
    try {
      response = await request(server + route, {
        dispatcher: this.dispatcher,
        method: 'POST',
        headers: {
          authorization: `Bearer ${secret}`,
          'content-type': 'application/json',
          'user-agent': `hierwatch-agent/${AGENT_VERSION}`,
          ...(isGzipped && { 'content-encoding': 'gzip' }),
          ...senderHeaders(),
        },
        body: isGzipped ? body : JSON.stringify(body),
        // Ten thousand idle connections would cost the server more than a handshake a minute each.
        reset: true,
        signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...(signal ? [signal] : [])]),
      });
    } catch (cause) {
      throw new DeliveryError(explainFailure(server, cause));
    }

    const { statusCode, headers } = response;
    const content: unknown = await response.body.json().catch(() => undefined);
    const answer = statusCode < 300 ? answerSchema.safeParse(content).data : undefined;
    if (answer) return answer;
    const problem = problemSchema.safeParse(content).data;
    const message = problem
      ? `${server} refused the request (HTTP ${statusCode}): ${problem.detail.slice(0, 1000).replace(/\p{Cc}/gu, ' ')}`
      : explainForeignAnswer(server, statusCode, isGzipped ? body.length : 0);
    // Compare a date in Retry-After with the server's Date header, since this host's clock may be wrong.
    const sentAt = Date.parse(String(headers.date)) || Date.now();
    const requestId = /^\d{1,40}$/.exec(String(headers[REQUEST_ID_HEADER]))?.[0];
    throw new DeliveryError(message, statusCode, problem, parseRetryAfter(headers['retry-after'], sentAt), requestId);
  }
}
