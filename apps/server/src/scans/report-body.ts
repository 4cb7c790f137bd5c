import { promisify } from 'node:util';
import { gunzip, gunzipSync } from 'node:zlib';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { codeOf, messageOf } from '../errors.ts';
import { HttpError } from '../http/problem.ts';
import { upTo } from './gzip-options.ts';

const MAX_DEPTH = 32;
const MAX_ITEMS = new Map<string, number>([
  ['gaps', REPORT_LIMITS.places],
  ['skipped', REPORT_LIMITS.places],
  ['rules', REPORT_LIMITS.rules],
]);

/** Up to this size, a trip to the thread pool costs more than the work. */
export const SMALL_BYTES = 512 * 1024;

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

export interface Upload {
  bytes: Buffer;
  gzipped: boolean;
}

export async function toUpload(request: FastifyRequest, bytes: Buffer): Promise<Upload> {
  const gzipped = isGzip(request);
  if (gzipped && bytes.length > REPORT_LIMITS.compressedBytes) {
    throw tooLarge(REPORT_LIMITS.compressedBytes, 'as compressed');
  }
  return { bytes, gzipped };
}

/** The size as JSON, which for gzip is only what its last four bytes claim. */
export function statedSize({ bytes, gzipped }: Upload): number {
  const size = gzipped && bytes.length >= 4 ? bytes.readUInt32LE(bytes.length - 4) : bytes.length;
  return Math.min(size, REPORT_LIMITS.decompressedBytes);
}

/** Gives nothing when the JSON is larger than `size`, but may be within the limit. */
export async function unpack({ bytes, gzipped }: Upload, size: number): Promise<Buffer | undefined> {
  if (!gzipped) return bytes;
  try {
    return size <= SMALL_BYTES ? gunzipSync(bytes, upTo(size)) : await promisify(gunzip)(bytes, upTo(size));
  } catch (error) {
    if (codeOf(error) === 'Z_BUF_ERROR') throw new HttpError(400, "The report's gzip data is truncated.");
    if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') {
      throw new HttpError(400, `The report is not valid gzip: ${messageOf(error)}.`);
    }
    if (size < REPORT_LIMITS.decompressedBytes) return undefined;
    throw tooLarge(REPORT_LIMITS.decompressedBytes, 'once decompressed');
  }
}

function parseJson(bytes: Uint8Array): unknown {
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
    for (const key in value) checkShape(value[key as keyof object], key, depth + 1);
    return;
  }
  const limit = (depth === 1 && MAX_ITEMS.get(name)) || REPORT_LIMITS.findings;
  if (value.length > limit) {
    throw new HttpError(413, `The report's list "${name}" has ${value.length} items; the limit is ${limit}.`);
  }
  for (const item of value) checkShape(item, name, depth + 1);
}

export function parseReportJson(bytes: Uint8Array): unknown {
  const report = parseJson(bytes);
  checkShape(report, 'report', 0);
  return report;
}
