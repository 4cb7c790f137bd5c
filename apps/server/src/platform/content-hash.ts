import { createHash } from 'node:crypto';

/** 192 bits of SHA-256. Hosts share stored content by this name, so it must resist a chosen collision. */
export function contentHash(...pieces: (string | Uint8Array)[]): string {
  return pieces
    .reduce((hash, piece) => hash.update(piece), createHash('sha256'))
    .digest('base64url')
    .slice(0, 32);
}
