import type { WaiverPreview, WaiverTarget } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { limitOfLabel, requireOwn } from '../../access/caller.ts';
import { hostSetOf, hostsOf } from '../../access/host-set.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { directoryOf } from '../findings/filter.ts';
import { findWaiverCandidates, type WaiverCandidate as Match } from '../findings/statements.ts';
import { compilePattern, fixedPartOf } from './pattern.ts';

const ROWS_PER_QUERY = 5000;
const SAMPLE_SIZE = 10;

export async function checkScope(caller: Caller, queries: Queries, { hostId, label }: WaiverTarget): Promise<void> {
  if (hostId === undefined) {
    requireOwn(caller, 'a waiver', limitOfLabel(label));
    return;
  }
  if (label !== undefined) throw new HttpError(400, 'Give hostId or label, not both.');
  const host = await queries.host.findFirst({ where: { id: hostId, ...hostsOf(caller) }, select: { retiredAt: true } });
  if (!host) throw new HttpError(400, `There is no host with the id ${JSON.stringify(hostId)}.`);
  if (host.retiredAt) throw new HttpError(409, 'That host is retired, so it has nothing to waive.');
}

/** The unresolved findings that a waiver would cover now. */
export async function* findMatches(caller: Caller, queries: Queries, target: WaiverTarget): AsyncGenerator<Match> {
  await checkScope(caller, queries, target);
  yield* findMatchesInScope(queries, target);
}

export async function* findMatchesInScope(
  queries: Queries,
  { rule, path, hostId, label }: WaiverTarget,
): AsyncGenerator<Match> {
  const matches = compilePattern(path);
  const under = directoryOf(fixedPartOf(path));
  const scope = { rule, hostId, under, hosts: hostSetOf({ labels: limitOfLabel(label) }) };
  let last: Match | undefined;
  do {
    const rows = await findWaiverCandidates(queries, scope, last?.id ?? 0, ROWS_PER_QUERY);
    yield* rows.filter((row) => matches(row.path));
    last = rows[ROWS_PER_QUERY - 1];
  } while (last);
}

export async function hostNames(
  queries: Queries,
  ids: string[],
): Promise<(id: string) => { id: string; name: string }> {
  const hosts = await queries.host.findMany({
    where: { id: { in: [...new Set(ids)] } },
    select: { id: true, name: true },
  });
  const names = new Map(hosts.map(({ id, name }) => [id, name]));
  return (id) => ({ id, name: names.get(id) ?? id });
}

export async function previewWaiver(caller: Caller, queries: Queries, target: WaiverTarget): Promise<WaiverPreview> {
  const perHost = new Map<string, number>();
  const sample: Match[] = [];
  const counts = { findingCount: 0, alreadyWaived: 0 };
  for await (const match of findMatches(caller, queries, target)) {
    counts.findingCount += 1;
    if (match.waiverId !== null) counts.alreadyWaived += 1;
    perHost.set(match.hostId, (perHost.get(match.hostId) ?? 0) + 1);
    if (sample.length < SAMPLE_SIZE) sample.push(match);
  }
  const most = [...perHost].sort((a, b) => b[1] - a[1]).slice(0, SAMPLE_SIZE);
  const named = await hostNames(queries, [...most.map(([id]) => id), ...sample.map((match) => match.hostId)]);
  return {
    ...counts,
    hostCount: perHost.size,
    hosts: most.map(([id, findingCount]) => ({ ...named(id), findingCount })),
    sample: sample.map(({ id, hostId, path, severity }) => ({ id: String(id), host: named(hostId), path, severity })),
  };
}
