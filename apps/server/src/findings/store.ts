import { compareBytes, type Finding } from '@hierwatch/contracts';
import { contentHash } from '../content-hash.ts';
import type { Queries } from '../db/database.ts';
import { closeFindings, insertFindings, type NewFinding, reviseFindings } from '../db/finding-statements.ts';
import { type Coverage, findingKey, reconcile } from './life-cycle.ts';
import { searchPathOf } from './path-search.ts';

/** The fields of a finding that have no column of their own. */
export type Evidence = Omit<Finding, 'rule' | 'path' | 'discriminator' | 'severity'>;

export interface FindingsUpdate {
  opened: number;
  resolved: number;
}

function toRow({ rule, path, discriminator = '', severity, ...rest }: Finding): NewFinding {
  const evidence = JSON.stringify(rest);
  return { rule, path, discriminator, severity, evidence, evidenceHash: contentHash(evidence) };
}

/** Brings a host's findings into line with a scan that counts at `at`. */
export async function applyFindings(
  queries: Queries,
  hostId: string,
  at: Date,
  scan: Coverage & { findings: Finding[] },
): Promise<FindingsUpdate> {
  const openFindings = await queries.finding.findMany({
    where: { hostId, resolvedAt: null },
    select: { id: true, rule: true, path: true, discriminator: true, severity: true, evidenceHash: true },
  });
  const rows = scan.findings.map(toRow);
  const { opened, revised, closed } = reconcile(openFindings, rows, scan);

  // Lists go by id, so this is the order in which people read them.
  opened.sort((a, b) => compareBytes(findingKey(a), findingKey(b)));
  await insertFindings(
    queries,
    hostId,
    at,
    opened.map((row) => ({ ...row, searchPath: searchPathOf(row.path) })),
  );
  await reviseFindings(
    queries,
    at,
    revised.map(({ open, reported }) => ({ ...reported, id: open.id })),
  );
  await closeFindings(
    queries,
    at,
    closed.map(({ open, resolution }) => ({ id: open.id, resolution })),
  );
  return { opened: opened.length, resolved: closed.length };
}
