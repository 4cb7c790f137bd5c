import { type Bytes, parentPath } from '@hierwatch/contracts';
import { isPlainType } from '../config/line-types.ts';
import type { Line } from '../line.ts';

/** The order of creation: that of the tables, but each path waits for its nearest ancestor that has lines. */
export function inCreationOrder(lines: Line[]): Line[] {
  const plain = new Map<Bytes, Line[]>();
  const globbed = new Map<Bytes, Line[]>();
  for (const line of lines) {
    const table = isPlainType(line.type) ? plain : globbed;
    const group = table.get(line.path);
    if (group) group.push(line);
    else table.set(line.path, [line]);
  }

  const ordered = new Set<Line[]>();
  const add = (path: Bytes, group: Line[]): void => {
    if (ordered.has(group)) return;
    for (let ancestor = path; ancestor !== '/'; ) {
      ancestor = parentPath(ancestor);
      const above = plain.get(ancestor) ?? globbed.get(ancestor);
      if (!above) continue;
      add(ancestor, above);
      break;
    }
    ordered.add(group);
  };
  for (const [path, group] of [...plain, ...globbed]) add(path, group);
  return [...ordered].flat();
}
