import type { ReportedWaiver } from '@hierwatch/contracts';
import type { Waiver } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { after, DAY } from '../../platform/time.ts';
import type { Subject } from './fleet.ts';
import type { Period } from './period.ts';

const SOON = 14 * DAY;

export interface CountedWaiver extends Waiver {
  /** How many of the report's findings it covers. */
  findings: number;
}

/** By id, the next to expire first. */
export async function waiversInForce(queries: Queries, at: Date): Promise<Map<string, CountedWaiver>> {
  const waivers = await queries.waiver.findMany({
    where: { createdAt: { lte: at }, expiresAt: { gt: at }, OR: [{ revokedAt: null }, { revokedAt: { gt: at } }] },
    orderBy: [{ expiresAt: 'asc' }, { id: 'asc' }],
  });
  return new Map(waivers.map((waiver) => [waiver.id, { ...waiver, findings: 0 }]));
}

/** Leaves out those that are for hosts or labels outside the report. */
export function reportWaivers(waivers: CountedWaiver[], subjects: Subject[], period: Period): ReportedWaiver[] {
  const names = new Map(subjects.filter(({ atEnd }) => atEnd).map(({ id, name }) => [id, name]));

  function scopeOf({ hostId, labelName, labelValue, findings }: CountedWaiver): string | undefined {
    if (hostId !== null) return names.has(hostId) ? `host ${names.get(hostId)}` : undefined;
    // A team can read the report of its label, and a waiver that covers nothing there is none of its business.
    if (labelName === null) return period.label === null || findings > 0 ? 'the fleet' : undefined;
    const label = `${labelName}=${labelValue}`;
    return period.label === null || period.label === label || findings > 0 ? `label ${label}` : undefined;
  }

  return waivers.flatMap((waiver) => {
    const scope = scopeOf(waiver);
    if (scope === undefined) return [];
    const { id, rule, path, reason, author, createdAt, expiresAt, findings } = waiver;
    const times = { createdAt: createdAt.toISOString(), expiresAt: expiresAt.toISOString() };
    return {
      id,
      rule,
      path,
      scope,
      reason,
      author,
      ...times,
      findings,
      lapsesSoon: expiresAt <= after(period.to, SOON),
    };
  });
}
