// What the summaries must come to, worked out the plain way from every row.
import { SEVERITIES } from '@hierwatch/contracts';

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}

export const statusOf = ({ resolvedAt, waiverId }) => (resolvedAt ? 'resolved' : waiverId ? 'waived' : 'open');
const hostsOf = (rows) => new Set(rows.map(({ hostId }) => hostId)).size;
const worstOf = (findings) => SEVERITIES.find((severity) => findings.some((each) => each.severity === severity));
const compare = (a, b) => (a < b ? -1 : Number(a > b));

/** `findings` are in order of id. */
export function recountGroups(findings) {
  return groupBy(findings, ({ rule, path }) => `${rule} ${path}`)
    .map((group) => ({
      rule: group[0].rule,
      path: group[0].path,
      severity: worstOf(group),
      hostCount: hostsOf(group),
      findingCount: group.length,
      firstSeenAt: new Date(Math.min(...group.map(({ firstSeenAt }) => firstSeenAt))).toISOString(),
      example: { id: String(group.find(({ severity }) => severity === worstOf(group)).id) },
    }))
    .sort(
      (a, b) =>
        SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
        b.hostCount - a.hostCount ||
        compare(a.rule, b.rule) ||
        compare(a.path, b.path),
    );
}

export function recountRules(findings) {
  const unresolved = findings.filter(({ resolvedAt }) => !resolvedAt);
  return groupBy(unresolved, ({ rule }) => rule)
    .map((group) => {
      const open = group.filter(({ waiverId }) => !waiverId);
      const counts = { failingHosts: hostsOf(open), openFindings: open.length };
      return { rule: group[0].rule, severity: worstOf(group), ...counts, waivedFindings: group.length - open.length };
    })
    .sort((a, b) => compare(a.rule, b.rule));
}

export function recountActivity(findings, from: Date) {
  const opened = findings.filter((each) => statusOf(each) === 'open' && each.firstSeenAt >= from);
  const closed = findings.filter(({ resolvedAt }) => resolvedAt && resolvedAt >= from);
  return {
    from: from.toISOString(),
    new: opened.length,
    newHigh: opened.filter(({ severity }) => severity === 'high').length,
    resolved: closed.length,
    fixed: closed.filter(({ resolution }) => resolution === 'fixed').length,
  };
}

export function recountLabels(labels) {
  return groupBy(labels, ({ name, value }) => `${name} ${value}`)
    .map((uses) => {
      const [{ name, value }] = uses;
      return { name, value, hosts: hostsOf(uses), assignedHosts: uses.filter(({ assigned }) => assigned).length };
    })
    .sort((a, b) => compare(a.name, b.name) || compare(a.value, b.value));
}
