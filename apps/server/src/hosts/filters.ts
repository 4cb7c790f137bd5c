import type { HostQuery, HostState } from '@hierwatch/contracts';
import type { AppContext } from '../context.ts';
import type { Prisma } from '../generated/prisma/client.ts';
import { after, HOUR } from '../time.ts';
import { searchNameOf } from './identity.ts';

/** A host whose last scan before `moment` is older than this was silent then. */
export function silenceCutoff(context: Pick<AppContext, 'clock' | 'silentAfterHours'>, moment = context.clock()): Date {
  return after(moment, -context.silentAfterHours * HOUR);
}

export function inState(state: HostState | undefined, cutoff: Date): Prisma.HostWhereInput {
  if (state === undefined) return {};
  if (state !== 'silent') return { scannedState: state, lastScannedAt: { gte: cutoff }, retiredAt: null };
  return { OR: [{ lastScannedAt: null }, { lastScannedAt: { lt: cutoff } }, { retiredAt: { not: null } }] };
}

/** `NAME=VALUE`, be it assigned or self-reported. */
export function withLabel(label: string | undefined): Prisma.HostWhereInput {
  if (label === undefined) return {};
  const [name, ...rest] = label.split('=');
  return { labels: { some: { name, value: rest.join('=') } } };
}

function failing(rule: string | undefined): Prisma.HostWhereInput {
  if (rule === undefined) return {};
  // The double negative keeps SQLite on the host's index. On the rule's, it would read the fleet's findings per host.
  return { findings: { some: { NOT: { rule: { not: rule } }, resolvedAt: null, waiverId: null } } };
}

export function matching({ q, state, label, os, rule, retired }: HostQuery, cutoff: Date): Prisma.HostWhereInput {
  const text = q?.trim();
  return {
    retiredAt: retired === 'true' ? { not: null } : null,
    searchName: text ? { contains: searchNameOf(text) } : undefined,
    os,
    AND: [inState(state, cutoff), withLabel(label), failing(rule)],
  };
}
