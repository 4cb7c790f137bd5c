import { type Bytes, parentPath } from '@hierwatch/contracts';
import { isPlainType } from '../config/line-types.ts';
import type { Line } from '../line.ts';

/** The lines of one table that share a path. Its parent is the nearest ancestor that has lines. */
interface Group {
  lines: Line[];
  parent?: Group;
  children: Group[];
}

/** systemd takes the groups below one parent in the order of a hash table, which differs from run to run. */
export type SiblingOrder = <Item>(siblings: Item[]) => Item[];

function groupsOf(lines: Line[]): Group[] {
  const plain = new Map<Bytes, Group>();
  const globbed = new Map<Bytes, Group>();
  for (const line of lines) {
    const table = isPlainType(line.type) ? plain : globbed;
    if (!table.get(line.path)?.lines.push(line)) table.set(line.path, { lines: [line], children: [] });
  }
  return [...plain, ...globbed].map(([path, group]) => {
    for (let ancestor = path; ancestor !== '/' && !group.parent; ) {
      ancestor = parentPath(ancestor);
      const above = plain.get(ancestor) ?? globbed.get(ancestor);
      if (above) group.parent = above;
    }
    group.parent?.children.push(group);
    return group;
  });
}

function inOrder(lines: Line[], waitsFor: (group: Group) => Group[]): Line[] {
  const ordered = new Set<Group>();
  const add = (group: Group): void => {
    if (ordered.has(group)) return;
    waitsFor(group).forEach(add);
    ordered.add(group);
  };
  groupsOf(lines).forEach(add);
  return [...ordered].flatMap((group) => group.lines);
}

/** The order of the tables, but parents first. */
export function inCreationOrder(lines: Line[]): Line[] {
  return inOrder(lines, ({ parent }) => (parent ? [parent] : []));
}

/** The order of the tables, but children first. */
export function inRemovalOrder(lines: Line[], siblingOrder?: SiblingOrder): Line[] {
  return inOrder(lines, ({ children }) => siblingOrder?.(children) ?? children);
}
