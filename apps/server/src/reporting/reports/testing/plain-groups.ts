import type { TrackedFinding } from '@hierwatch/contracts';
import { bySeverity, compareText } from '../ranking.ts';

/** The digest's lists of groups, worked out the obvious way, with everything in memory. */
export function rankGroupsPlainly(findings: TrackedFinding[], from: Date) {
  function groupsOf(chosen: TrackedFinding[]) {
    const groups = new Map<string, TrackedFinding[]>();
    for (const finding of chosen) {
      const key = `${finding.rule} ${finding.path}`;
      groups.set(key, [...(groups.get(key) ?? []), finding]);
    }
    return Array.from(groups.values(), (members) => {
      const { rule, path, severity, host, fix } = members.toSorted(bySeverity)[0] as TrackedFinding;
      return {
        ...{ rule, path, severity, exampleHost: host.name, advice: fix?.advice ?? '', command: fix?.command ?? null },
        hosts: new Set(members.map((member) => member.host.id)).size,
        firstSeenAt: members.map((member) => member.firstSeenAt).sort()[0] as string,
        examples: [...new Map(members.map(({ host }) => [host.id, { host }])).values()],
      };
    });
  }
  type Group = ReturnType<typeof groupsOf>[number];
  const byAge = (one: Group, other: Group) => compareText(one.firstSeenAt, other.firstSeenAt);
  const byUrgency = (one: Group, other: Group) =>
    bySeverity(one, other) ||
    other.hosts - one.hosts ||
    byAge(one, other) ||
    compareText(one.rule, other.rule) ||
    compareText(one.path, other.path);
  function list(chosen: TrackedFinding[], order = byUrgency, size = 10) {
    const groups = groupsOf(chosen);
    return { total: groups.length, items: groups.sort(order).slice(0, size) };
  }

  const open = findings.filter(({ status }) => status === 'open');
  return {
    newest: list(open.filter(({ firstSeenAt }) => new Date(firstSeenAt) > from)),
    mended: list(findings.filter(({ resolution }) => resolution === 'fixed')),
    oldest: list(open, (one, other) => byAge(one, other) || byUrgency(one, other)),
    priorities: list(open),
    faults: list(open, byUrgency, 100),
  };
}
