import type { Finding } from '@hierwatch/contracts';
import type { Evidence } from '../../fleet/history/findings.ts';
import type { Finding as Row } from '../../generated/prisma/client.ts';

export const STORED_COLUMNS = { rule: true, path: true, discriminator: true, severity: true, evidence: true } as const;

export type StoredFinding = Pick<Row, keyof typeof STORED_COLUMNS>;

/** As the host reported it. */
export function toFinding({ rule, path, discriminator, severity, evidence }: StoredFinding): Finding {
  return { ...(JSON.parse(evidence) as Evidence), rule, path, discriminator: discriminator || undefined, severity };
}
