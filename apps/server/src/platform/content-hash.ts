import { createHash, hash } from 'node:crypto';

/** 192 bits of SHA-256. Hosts share stored content by this name, so it must resist a chosen collision. */
export function contentHash(content: string | Uint8Array): string {
  return hash('sha256', content, 'base64url').slice(0, 32);
}

/** The same, for content that would be costly to join. */
export function hashOfPieces(pieces: (string | Uint8Array)[]): string {
  const whole = pieces.reduce((soFar, piece) => soFar.update(piece), createHash('sha256'));
  return whole.digest('base64url').slice(0, 32);
}
