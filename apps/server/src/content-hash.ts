import { createHash } from 'node:crypto';

/** 192 bits of SHA-256. Hosts share stored content by this name, so it must resist a chosen collision. */
export function contentHash(content: string): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 32);
}
