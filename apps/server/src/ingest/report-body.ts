import type { Readable } from 'node:stream';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { HttpError } from '../platform/http/problem.ts';

/** As JSON. A larger report is read in a thread of its own, and one at a time. */
export const LARGE_REPORT_BYTES = 4 * 2 ** 20;

export function tooLarge(limit: number, when: string): HttpError {
  return new HttpError(413, `The report is larger than the limit of ${limit / 2 ** 20} MiB ${when}.`);
}

function isGzip({ headers }: FastifyRequest): boolean {
  const encoding = headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'gzip' || encoding === 'identity') return encoding === 'gzip';
  throw new HttpError(415, `Content-Encoding ${encoding} is not supported. Send gzip, or no encoding.`);
}

function limitOf(request: FastifyRequest): [bytes: number, when: string] {
  return isGzip(request)
    ? [REPORT_LIMITS.compressedBytes, 'as compressed']
    : [REPORT_LIMITS.decompressedBytes, 'as JSON'];
}

/** The most that the body can hold and still be read. */
export function declaredLength(request: FastifyRequest): number {
  const [limit] = limitOf(request);
  return Math.min(Number(request.headers['content-length'] ?? limit), limit);
}

export interface Upload {
  bytes: Uint8Array;
  gzipped: boolean;
}

/** Reads into one buffer. Fastify would collect the pieces and then copy them, which takes twice the memory. */
export async function readBody(request: FastifyRequest, body: Readable): Promise<Upload> {
  const size = declaredLength(request);
  if (Number(request.headers['content-length']) > size) throw tooLarge(...limitOf(request));
  const buffer = Buffer.allocUnsafeSlow(size);
  let length = 0;
  try {
    for await (const piece of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (length + piece.length > size) throw tooLarge(...limitOf(request));
      length += piece.copy(buffer, length);
    }
  } catch (error) {
    throw error instanceof HttpError ? error : new HttpError(400, 'The connection closed before the report had come.');
  }
  return { bytes: buffer.subarray(0, length), gzipped: isGzip(request) };
}

/** The size as JSON, which for gzip is only what its last four bytes claim. */
export function statedSize({ bytes, gzipped }: Upload): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = gzipped && bytes.length >= 4 ? view.getUint32(bytes.length - 4, true) : bytes.length;
  return Math.min(size, REPORT_LIMITS.decompressedBytes);
}
