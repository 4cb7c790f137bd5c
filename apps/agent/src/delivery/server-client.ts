import { gzipSync } from 'node:zlib';
import {
  ENROL_ROUTE,
  type EnrolRequest,
  type EnrolResponse,
  enrolResponseSchema,
  problemSchema,
  REPORT_ROUTE,
  type ReportReceipt,
  reportReceiptSchema,
  type ScanReport,
} from '@hierwatch/contracts';
import type { z } from 'zod';
import { describeError } from '../errors.ts';
import { AGENT_VERSION } from '../version.ts';
import type { Identity } from './state.ts';

const TIMEOUT_MS = 120_000;

interface Call<Answer> {
  server: string;
  route: string;
  secret: string;
  body: unknown;
  answerSchema: z.ZodType<Answer>;
  compress?: boolean;
}

async function post<Answer>({ server, route, secret, body, answerSchema, compress }: Call<Answer>): Promise<Answer> {
  const json = JSON.stringify(body);
  let response: Response;
  try {
    response = await fetch(server + route, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${secret}`,
        'content-type': 'application/json',
        'user-agent': `hierwatch-agent/${AGENT_VERSION}`,
        ...(compress && { 'content-encoding': 'gzip' }),
      },
      body: compress ? gzipSync(json) : json,
      // A redirect would carry the report to an address that nobody chose.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
  } catch (cause) {
    throw new Error(`Cannot reach ${server}: ${describeError(cause)}.`, { cause });
  }

  const content: unknown = await response.json().catch(() => undefined);
  const answer = response.ok ? answerSchema.safeParse(content).data : undefined;
  if (answer) return answer;
  const detail = problemSchema.safeParse(content).data?.detail;
  throw new Error(
    detail === undefined
      ? `${server} gave an answer that is not a Hierwatch server's (HTTP ${response.status}). Check the address.`
      : `${server} refused the request (HTTP ${response.status}): ${detail}`,
  );
}

export function enrolHost(server: string, token: string, body: EnrolRequest): Promise<EnrolResponse> {
  return post({ server, route: ENROL_ROUTE, secret: token, body, answerSchema: enrolResponseSchema });
}

export function deliverReport({ server, hostKey }: Identity, report: ScanReport): Promise<ReportReceipt> {
  return post({
    server,
    route: REPORT_ROUTE,
    secret: hostKey,
    body: report,
    answerSchema: reportReceiptSchema,
    compress: true,
  });
}
