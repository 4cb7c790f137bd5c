import { createSecureContext } from 'node:tls';
import { problemSchema } from '@hierwatch/contracts';
import { Agent, type Dispatcher, EnvHttpProxyAgent, request } from 'undici';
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
    /** The problem's `type`, if it was a Hierwatch server that answered. */
    readonly problemType?: string,
    readonly retryAfterMs?: number,
  ) {
    super(message);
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
  if (isLoopback && proxy === undefined) return new Agent(options);
  const chosen = proxy === undefined ? {} : { httpProxy: proxy, httpsProxy: proxy, noProxy: '' };
  return new EnvHttpProxyAgent({ ...options, ...chosen, requestTls: tls, proxyTunnel: protocol === 'https:' });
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
  return `Cannot reach ${server}: ${reason.split('\n')[0]}.${adviceOn(reason)}`;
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
      : `${server} gave an answer that is not a Hierwatch server's (HTTP ${statusCode}). Check the address, and any proxy.`;
    // Compare a date in Retry-After with the server's Date header, since this host's clock may be wrong.
    const sentAt = Date.parse(String(headers.date)) || Date.now();
    throw new DeliveryError(message, statusCode, problem?.type, parseRetryAfter(headers['retry-after'], sentAt));
  }
}
