// Which hosts a user, a token or a destination is limited to.

/**
 * Assigned labels, as NAME=VALUE. A host is within the limit if, for each name, it has one of the values given.
 * An empty limit holds the whole fleet.
 */
export type LabelLimit = readonly string[];

export function splitLabel(label: string): { name: string; value: string } {
  const sign = label.indexOf('=');
  return { name: label.slice(0, sign), value: label.slice(sign + 1) };
}

export function valuesByName(limit: LabelLimit): Map<string, string[]> {
  const byName = new Map<string, string[]>();
  for (const { name, value } of limit.map(splitLabel)) byName.set(name, [...(byName.get(name) ?? []), value]);
  return byName;
}

/** Whether every host within `inner` must also be within `outer`. A host's own labels can serve as `inner`. */
export function isWithin(inner: LabelLimit, outer: LabelLimit): boolean {
  const held = valuesByName(inner);
  return [...valuesByName(outer)].every(([name, values]) => held.get(name)?.every((value) => values.includes(value)));
}

export function toLimit(labels: Record<string, string>): string[] {
  return Object.entries(labels).map(([name, value]) => `${name}=${value}`);
}

/** Such as "team=pay or team=web, and env=prod". */
export function describeLimit(limit: LabelLimit): string {
  const parts = Array.from(valuesByName(limit), ([name, values]) =>
    values.map((value) => `${name}=${value}`).join(' or '),
  );
  return parts.join(', and ') || 'the whole fleet';
}
