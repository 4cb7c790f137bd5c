import { createHash, randomBytes } from 'node:crypto';

/** A prefix tells people and secret scanners what a secret is, and keeps it from starting with a dash. */
export const SECRET_PREFIXES = { token: 'hwt_', hostKey: 'hwk_', session: 'hws_', link: 'hwl_' } as const;

/** Secrets are 256 random bits, so a fast hash is enough. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('base64url');
}

export function createSecret(kind: keyof typeof SECRET_PREFIXES): { secret: string; secretHash: string } {
  const secret = SECRET_PREFIXES[kind] + randomBytes(32).toString('base64url');
  return { secret, secretHash: hashSecret(secret) };
}
