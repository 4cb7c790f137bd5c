// Visits the entries that match some patterns and the directories on the way to them, also through symlinks.
import { type Bytes, baseName, joinPath } from '@hierwatch/contracts';
import type { Entry, Found, Visitor } from '@hierwatch/linux';
import type { PathMatcher } from '../../../engine/path-matcher.ts';
import type { RuleContext } from '../../../rule.ts';

export interface Place extends Found {
  /** The name under which programs open it. It differs from `path` beyond a symlink. */
  knownAs: Bytes;
  /** False for a directory that is only on the way to a match. */
  isMatch: boolean;
}

export interface PlaceVisitor {
  /** Never called for a symlink. `stat` is valid only during the call. */
  visit(place: Place): void;
  /** Returns the directory that a symlink leads to, if the walk should go on there. Links come after all else. */
  follow(link: Place): Bytes | undefined;
  /** An entry that matches nothing, in a directory on the way. */
  passOver?(entry: Entry): void;
}

/** Undefined below a match, where everything counts. */
type Patterns = PathMatcher | undefined;

/** A link to a large tree, such as / itself, must not make the scan read the disk twice. */
const MAX_ENTRIES_BEYOND_LINKS = 50_000;

/** `top.path` must hold no symlink. It is not visited itself. */
export function walkPlaces(
  top: Pick<Place, 'path' | 'knownAs'>,
  patterns: Patterns,
  visitor: PlaceVisitor,
  context: Pick<RuleContext, 'facts' | 'unseen'>,
): void {
  const links: { link: Place; patterns: Patterns }[] = [];
  const walkedWhole = new Set<Bytes>();
  let entriesLeft = Number.POSITIVE_INFINITY;

  const visitorOf = (directory: Bytes, knownAs: Bytes, here: Patterns): Visitor | undefined => {
    if (walkedWhole.has(directory)) return undefined;
    if (!here) walkedWhole.add(directory);
    return {
      visit(entry): Visitor | undefined {
        if (--entriesLeft < 0) return undefined;
        const { name, type } = entry;
        const next = here?.step(name);
        const isMatch = !here || next?.matched === true;
        if (!isMatch && (!next || (type !== 'directory' && type !== 'symlink'))) return void visitor.passOver?.(entry);
        const place = { path: entry.path, stat: entry, knownAs: joinPath(knownAs, name), isMatch };
        const inner = isMatch ? undefined : next;
        if (type === 'symlink') links.push({ link: { ...place, stat: entry.snapshot() }, patterns: inner });
        else visitor.visit(place);
        return type === 'directory' ? visitorOf(place.path, place.knownAs, inner) : undefined;
      },
      unseen(problem): void {
        if (!here || problem.path === directory || here.step(baseName(problem.path))) context.unseen(problem);
      },
    };
  };
  const walk = (path: Bytes, knownAs: Bytes, here: Patterns): void => {
    const first = visitorOf(path, knownAs, here);
    if (first) context.facts.walk(path, first);
  };

  walk(top.path, top.knownAs, patterns);
  entriesLeft = MAX_ENTRIES_BEYOND_LINKS;
  // Sorted, so that the result does not depend on the order of a directory's entries.
  links.sort((a, b) => (a.link.path < b.link.path ? -1 : 1));
  for (const { link, patterns: here } of links) {
    const target = visitor.follow(link);
    if (target === undefined) continue;
    walk(target, link.knownAs, here);
    if (entriesLeft >= 0) continue;
    const explanation = `Not followed to the end: links lead to more than ${MAX_ENTRIES_BEYOND_LINKS} entries.`;
    context.unseen({ path: link.path, reason: 'too-large', explanation, deliberate: false });
  }
}
