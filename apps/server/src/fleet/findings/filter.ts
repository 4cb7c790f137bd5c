import { type FindingQuery, SEVERITIES, timeOfMoment } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { toMoment } from '../../platform/time.ts';
import { requireHistoryAt } from '../history/horizon.ts';
import { ofHost } from '../hosts/identity.ts';
import { lowestIdSince } from '../summaries/activity.ts';
import { hasGroups } from '../summaries/group-statements.ts';
import type { FindingSelection } from './conditions.ts';
import { pathKeysContaining } from './path-search.ts';

export type FindingFilter = Omit<FindingQuery, 'limit' | 'cursor' | 'order'>;

export function inForceAt(at: Date): { validFrom: { lte: Date }; validUntil: { gt: Date } } {
  return { validFrom: { lte: at }, validUntil: { gt: at } };
}

/** A place without its final slashes. Nothing for the root, which leaves nothing out. */
export function directoryOf(place: string | undefined): string | undefined {
  return place?.replace(/(?<!\/)\/+$/, '') || undefined;
}

/** No escaped path holds a control character. */
export function isInNoPath(piece: string | undefined): boolean {
  return /\p{Cc}/u.test(piece ?? '');
}

function assigneeOf({ username }: Caller, filter: string | undefined): FindingSelection['assignee'] {
  if (filter !== '@me') return filter === '@none' ? null : filter;
  if (username === undefined) throw new HttpError(400, 'A token is nobody, so it cannot ask for @me. Give a username.');
  return username;
}

/** The filters of the findings API with what they refer to looked up, or nothing if that shows that none can match. */
export async function selectionOf(
  caller: Caller,
  queries: Queries,
  filter: FindingFilter,
): Promise<FindingSelection | undefined> {
  const { status, rule, severity, path, q, resolution } = filter;
  const at = filter.at === undefined ? undefined : toMoment(timeOfMoment(filter.at));
  const [firstSeenFrom, resolvedFrom] = [filter.firstSeenFrom, filter.resolvedFrom].map((time) =>
    time === undefined ? undefined : toMoment(time),
  );
  if (at) await requireHistoryAt(queries, at, 'The moment asked for');
  if (isInNoPath(q) || (!at && status !== 'resolved' && (resolution || resolvedFrom))) return undefined;
  const { hostId, host } = await ofHost(caller, queries, filter.host);
  const selection: FindingSelection = {
    ...{ status, rule, severity, path, q, resolution, at, firstSeenFrom, resolvedFrom },
    hostIds: hostId?.in,
    hostName: host?.name,
    hosts: hostSetOf(caller, filter.label),
    assignee: assigneeOf(caller, filter.assignee),
    under: directoryOf(filter.under),
    waiver: filter.waiver === undefined ? undefined : { id: filter.waiver },
  };
  if (q && !hostId && !path) selection.pathKeys = await pathKeysContaining(queries, q);
  if (selection.pathKeys?.length === 0) return undefined;
  // Before the first host there is nothing, and the search for it would read every finding.
  if (at)
    return (await queries.host.findFirst({ where: { enrolledAt: { lte: at } }, select: { id: true } }))
      ? selection
      : undefined;

  if (selection.waiver && status === 'waived') {
    // What a waiver covers now, it is due to cover until it expires.
    const waiver = await queries.waiver.findFirst({ where: { id: filter.waiver, settled: false } });
    if (!waiver) return undefined;
    selection.waiver.coversUntil = waiver.expiresAt;
  }
  if (hostId) return selection;
  // Most rules have one severity, and to ask for another would read all their findings.
  if (rule && severity && !(await hasGroups(queries, status, rule, SEVERITIES.indexOf(severity)))) return undefined;
  if (firstSeenFrom && status === 'open') {
    selection.floorId = await lowestIdSince(queries, firstSeenFrom);
    if (selection.floorId === undefined) return undefined;
  }
  return selection;
}
