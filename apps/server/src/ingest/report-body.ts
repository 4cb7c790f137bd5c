import { REPORT_LIMITS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { HttpError } from '../platform/http/problem.ts';

export function tooLarge(limit: number, when: string): HttpError {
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
  bytes: Uint8Array;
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
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = gzipped && bytes.length >= 4 ? view.getUint32(bytes.length - 4, true) : bytes.length;
  return Math.min(size, REPORT_LIMITS.decompressedBytes);
}
