import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { codeOf, messageOf } from '../errors.ts';
import { HttpError } from '../http/problem.ts';

const MAX_DEPTH = 32;
const MAX_ITEMS = new Map<string, number>([
  ['gaps', REPORT_LIMITS.places],
  ['skipped', REPORT_LIMITS.places],
  ['rules', REPORT_LIMITS.rules],
]);

const utf8 = new TextDecoder('utf-8', { fatal: true });

function tooLarge(limit: number, when: string): HttpError {
  return new HttpError(413, `The report is larger than the limit of ${limit / 2 ** 20} MiB ${when}.`);
}

function isGzip({ headers }: FastifyRequest): boolean {
  const encoding = headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'gzip' || encoding === 'identity') return encoding === 'gzip';
  throw new HttpError(415, `Content-Encoding ${encoding} is not supported. Send gzip, or no encoding.`);
}

/** Refuses what the headers already show to be unacceptable, before the body is read. */
export async function checkReportHeaders(request: FastifyRequest): Promise<void> {
  if (isGzip(request) && Number(request.headers['content-length']) > REPORT_LIMITS.compressedBytes) {
    throw tooLarge(REPORT_LIMITS.compressedBytes, 'as compressed');
  }
}

async function decompress(body: Buffer): Promise<Buffer> {
  if (body.length > REPORT_LIMITS.compressedBytes) throw tooLarge(REPORT_LIMITS.compressedBytes, 'as compressed');
  try {
    return await promisify(gunzip)(body, { maxOutputLength: REPORT_LIMITS.decompressedBytes });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(REPORT_LIMITS.decompressedBytes, 'once decompressed');
    if (codeOf(error) === 'Z_BUF_ERROR') throw new HttpError(400, "The report's gzip data is truncated.");
    throw new HttpError(400, `The report is not valid gzip: ${messageOf(error)}.`);
  }
}

function parseJson(bytes: Buffer): unknown {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw new HttpError(400, 'The report is gzip data, but no Content-Encoding says so.');
  }
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch (error) {
    if (error instanceof SyntaxError) throw new HttpError(400, `The report is not valid JSON: ${error.message}.`);
    throw new HttpError(400, 'The report is not valid UTF-8.');
  }
}

// The schema would go through every item of an overlong list before refusing it, and overflow the stack on deep nesting.
function checkShape(value: unknown, name: string, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH) throw new HttpError(400, `The report is nested deeper than the limit of ${MAX_DEPTH} levels.`);
  if (!Array.isArray(value)) {
    for (const [key, member] of Object.entries(value)) checkShape(member, key, depth + 1);
    return;
  }
  const limit = (depth === 1 && MAX_ITEMS.get(name)) || REPORT_LIMITS.findings;
  if (value.length > limit) {
    throw new HttpError(413, `The report's list "${name}" has ${value.length} items; the limit is ${limit}.`);
  }
  for (const item of value) checkShape(item, name, depth + 1);
}

export async function parseReportBody(request: FastifyRequest, body: Buffer): Promise<unknown> {
  const report = parseJson(isGzip(request) ? await decompress(body) : body);
  checkShape(report, 'report', 0);
  return report;
}
