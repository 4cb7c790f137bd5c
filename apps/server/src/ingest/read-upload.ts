// Unpacks and parses an upload. Both sides are plain data, which can pass between threads.
import { constants, gunzipSync } from 'node:zlib';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import { codeOf, messageOf } from '../platform/errors.ts';
import { HttpError } from '../platform/http/problem.ts';
import { type KnownContent, type ParsedReport, parseReport } from './parse-report.ts';
import { tooLarge, type Upload } from './report-body.ts';

export interface ReadRequest extends Upload {
  /** The most bytes of JSON to unpack. */
  size: number;
  known: KnownContent | undefined;
}

export type ReadResult =
  | { report: ParsedReport }
  | { refusal: { status: number; detail: string } }
  /** It holds more than `size` bytes, but may be within the limit. */
  | { isLarger: true };

function unpack({ bytes, gzipped, size }: ReadRequest): Buffer | undefined {
  if (!gzipped) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    // One chunk that holds it all spares a copy.
    return gunzipSync(bytes, {
      maxOutputLength: Math.max(size, 1),
      chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK),
    });
  } catch (error) {
    if (codeOf(error) === 'Z_BUF_ERROR') throw new HttpError(400, "The report's gzip data is truncated.");
    if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') {
      throw new HttpError(400, `The report is not valid gzip: ${messageOf(error)}.`);
    }
    if (size < REPORT_LIMITS.decompressedBytes) return undefined;
    throw tooLarge(REPORT_LIMITS.decompressedBytes, 'once decompressed');
  }
}

export function readUpload(request: ReadRequest): ReadResult {
  try {
    const json = unpack(request);
    return json ? { report: parseReport(json, request.known) } : { isLarger: true };
  } catch (error) {
    return { refusal: { status: error instanceof HttpError ? error.statusCode : 500, detail: messageOf(error) } };
  }
}
