// The digest's four lists of faults, a fault being one rule on one path.
import type { AuditDigest, ReportedGroup, TrackedFinding } from '@hierwatch/contracts';
import { isNew, type Period } from './period.ts';
import { bySeverity, compareText, Ranking } from './ranking.ts';

const GROUPS_SHOWN = 10;
const GROUPS_IN_MEMORY = 100_000;

type Lists = Pick<AuditDigest, 'newest' | 'mended' | 'oldest' | 'priorities'>;
type Kind = 'open' | 'new' | 'fixed';
/** Gives the findings host by host, as often as it is called. */
type Source = () => AsyncIterable<TrackedFinding[]>;
type Gathered = Map<string, { kind: Kind; lastHostId: string; group: ReportedGroup }>;

function byAge(one: ReportedGroup, other: ReportedGroup): number {
  return compareText(one.firstSeenAt, other.firstSeenAt);
}

function byUrgency(one: ReportedGroup, other: ReportedGroup): number {
  return (
    bySeverity(one, other) ||
    other.hosts - one.hosts ||
    byAge(one, other) ||
    compareText(one.rule, other.rule) ||
    compareText(one.path, other.path)
  );
}

function kindsOf(finding: TrackedFinding, period: Period): Kind[] {
  if (finding.status === 'open') return isNew(finding, period) ? ['open', 'new'] : ['open'];
  return finding.resolution === 'fixed' ? ['fixed'] : [];
}

function shareOf(path: string, shares: number): number {
  let hash = 0;
  for (let index = 0; index < path.length; index += 1) hash = Math.imul(hash ^ path.charCodeAt(index), 0x9e3779b1);
  return Math.floor(((hash >>> 0) / 2 ** 32) * shares);
}

function gather(groups: Gathered, kind: Kind, finding: TrackedFinding): void {
  const { rule, path, severity, host, firstSeenAt, fix } = finding;
  const key = `${kind} ${rule} ${path}`;
  const example = { severity, exampleHost: host.name, advice: fix?.advice ?? '', command: fix?.command ?? null };
  const known = groups.get(key);
  if (!known) {
    groups.set(key, { kind, lastHostId: host.id, group: { rule, path, hosts: 1, firstSeenAt, ...example } });
    return;
  }
  if (known.lastHostId !== host.id) known.group.hosts += 1;
  known.lastHostId = host.id;
  if (firstSeenAt < known.group.firstSeenAt) known.group.firstSeenAt = firstSeenAt;
  if (bySeverity(finding, known.group) < 0) Object.assign(known.group, example);
}

/** Reads the findings once for each share of the paths. Gives up when a share has too many groups. */
async function rankInShares(source: Source, period: Period, shares: number, limit: number): Promise<Lists | undefined> {
  const newest = new Ranking(GROUPS_SHOWN, byUrgency);
  const mended = new Ranking(GROUPS_SHOWN, byUrgency);
  const priorities = new Ranking(GROUPS_SHOWN, byUrgency);
  const oldest = new Ranking<ReportedGroup>(GROUPS_SHOWN, (one, other) => byAge(one, other) || byUrgency(one, other));
  const rankings = { open: [priorities, oldest], new: [newest], fixed: [mended] };
  for (let share = 0; share < shares; share += 1) {
    const groups: Gathered = new Map();
    for await (const findings of source()) {
      for (const finding of findings) {
        if (shares > 1 && shareOf(finding.rule + finding.path, shares) !== share) continue;
        for (const kind of kindsOf(finding, period)) gather(groups, kind, finding);
      }
      if (groups.size > limit) return undefined;
    }
    for (const { kind, group } of groups.values()) for (const ranking of rankings[kind]) ranking.add(group);
  }
  return { newest: newest.result(), mended: mended.result(), oldest: oldest.result(), priorities: priorities.result() };
}

/** Exact, with about `limit` groups in memory at most: a fleet with more pays in passes over its findings. */
export async function rankGroups(source: Source, period: Period, limit = GROUPS_IN_MEMORY): Promise<Lists> {
  for (let shares = 1; ; shares *= 3) {
    // Paths that were made to share a hash cannot be parted, so the limit gives way in the end.
    const lists = await rankInShares(source, period, shares, shares < 81 ? limit : Number.POSITIVE_INFINITY);
    if (lists) return lists;
  }
}
