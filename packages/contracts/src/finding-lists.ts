// Orders, folds and shortens one rule's findings for a reader. The agent's text and the dashboard both use it.
import { isFlood } from './flood.ts';
import { baseName, joinPath, parentPath, pathComponents } from './paths.ts';
import type { Finding } from './report.ts';
import { SEVERITIES } from './vocabulary.ts';

type Listable = Pick<Finding, 'path' | 'severity' | 'message' | 'discriminator' | 'details'>;

/** One row of a list: a single finding, or several with look-alike names. */
export interface FindingListRow<Item extends Listable = Finding> {
  /** The largest first. */
  findings: [Item, ...Item[]];
  /** Set if the row folds several findings: their path, with `*` for each part of the name that may differ. */
  pattern?: string;
  /** Their total size. Undefined if they have none. */
  bytes: number | undefined;
}

/** What a finding stands for when the agent has rolled many up into one on their top directory. */
export interface RollUp {
  count: number;
  examples: string[];
}

const FEWEST_FOLDED = 5;
/** A finding of at least this size keeps its own row if it is also over a tenth of its look-alikes' total. */
const LARGE_BYTES = 1024 * 1024;
/** Directories deeper than this do not count as different places. */
const PLACE_DEPTH = 16;

export function bytesOf({ details }: Pick<Finding, 'details'>): number | undefined {
  return typeof details?.bytes === 'number' && details.bytes >= 0 ? details.bytes : undefined;
}

/** Undefined if none of the findings has a size. */
export function totalBytes(findings: Pick<Finding, 'details'>[]): number | undefined {
  const sizes = findings.flatMap((finding) => bytesOf(finding) ?? []);
  return sizes.length > 0 ? sizes.reduce((sum, size) => sum + size) : undefined;
}

export function rollUpOf({ discriminator, details }: Pick<Finding, 'discriminator' | 'details'>): RollUp | undefined {
  if (!isFlood({ discriminator }) || typeof details?.count !== 'number') return undefined;
  const examples = Array.isArray(details.examples) ? details.examples : [];
  return { count: details.count, examples: [...new Set(examples.filter((path) => typeof path === 'string'))] };
}

/** A file name with `*` for its numbers, and for the random ending that mktemp and its relatives add. */
export function namePattern(name: string): string {
  // Python and PHP put the random part straight after their prefix.
  const prefix = /^(tmp|php)\w{6,}$/.exec(name)?.[1];
  if (prefix) return `${prefix}*`;
  // An escape such as \xe9 is matched whole, so that its digits are not taken for a number.
  return name.replace(/\\x[0-9a-f]{2}|\\\\|[A-Za-z0-9]+/g, (word: string, index: number) => {
    if (word.startsWith('\\')) return word;
    if (index === 0) return /\d/.test(word) ? `${/^[A-Za-z]+(?=\d+$)/.exec(word)?.[0] ?? ''}*` : word;
    const isRandomEnding = word.length >= 6 && index + word.length === name.length;
    return isRandomEnding || /\d|[a-z][A-Z].*[a-z][A-Z]/.test(word) ? '*' : word;
  });
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** The higher severity first, then the larger size, then the larger roll-up. Ties keep their order. */
function compareRows(
  { findings: [a], bytes: aBytes }: FindingListRow<Listable>,
  other: FindingListRow<Listable>,
): number {
  const [b] = other.findings;
  return (
    SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
    (other.bytes ?? -1) - (aBytes ?? -1) ||
    (rollUpOf(b)?.count ?? 0) - (rollUpOf(a)?.count ?? 0)
  );
}

function pathPattern({ path }: Listable): string {
  return joinPath(parentPath(path), namePattern(baseName(path)));
}

/** A row for each finding: the higher severity first, and then the largest. */
export function singleRows<Item extends Listable>(findings: Item[]): FindingListRow<Item>[] {
  return findings
    .map((finding): FindingListRow<Item> => ({ findings: [finding], bytes: bytesOf(finding) }))
    .sort(compareRows);
}

/**
 * Like `singleRows`, but look-alike names in one directory share a row. Only findings with a size are folded: those
 * are leftovers, where the total matters more than each name.
 */
export function foldedRows<Item extends Listable>(findings: Item[]): FindingListRow<Item>[] {
  const leftovers = findings.filter((finding) => bytesOf(finding) !== undefined && !rollUpOf(finding));
  const lookAlikes = groupBy(leftovers, (finding) =>
    [finding.severity, finding.message, pathPattern(finding)].join('\n'),
  );
  const folds = lookAlikes.flatMap((group): FindingListRow<Item>[] => {
    const largeFrom = Math.max(LARGE_BYTES, (totalBytes(group) ?? 0) / 10);
    const members = singleRows(group).flatMap(({ findings, bytes = 0 }) => (bytes > largeFrom ? [] : findings));
    const [largest, ...rest] = members;
    if (!largest || members.length < FEWEST_FOLDED) return [];
    return [{ findings: [largest, ...rest], pattern: pathPattern(largest), bytes: totalBytes(members) }];
  });
  const folded = new Set(folds.flatMap((row) => row.findings));
  return [...singleRows(findings.filter((finding) => !folded.has(finding))), ...folds].sort(compareRows);
}

/** The directories that lead to a path, then a marker for "directly in the last one", then its name. */
function placeOf(path: string): string[] {
  return [...pathComponents(parentPath(path)).slice(0, PLACE_DEPTH), '', baseName(path)].map(namePattern);
}

/** Takes one item from each top directory in turn, and within that from each subdirectory in turn, and so on. */
function alternatePlaces<Item extends { place: string[] }>(items: Item[], depth = 0): Item[] {
  if (items.length < 2 || items.every(({ place }) => depth >= place.length)) return items;
  return groupBy(items, ({ place }) => place[depth] ?? '')
    .flatMap((group) => alternatePlaces(group, depth + 1).map((item, turn) => ({ item, turn })))
    .sort((a, b) => a.turn - b.turn)
    .map(({ item }) => item);
}

/**
 * At most `limit` of the sorted rows, in their order. A higher severity always wins. Within a severity, up to half of
 * the room goes to the largest sizes and roll-ups, and the rest to as many different places as possible.
 */
export function chooseRows<Row extends FindingListRow<Listable>>(rows: Row[], limit: number): Row[] {
  const chosen = new Set<Row>();
  for (const severity of SEVERITIES) {
    const candidates = rows.filter(({ findings }) => findings[0].severity === severity);
    const largest = candidates
      .filter(({ findings, bytes }) => bytes !== undefined || rollUpOf(findings[0]))
      .slice(0, Math.ceil((limit - chosen.size) / 2));
    const byPlace = alternatePlaces(candidates.map((row) => ({ row, place: placeOf(row.findings[0].path) })));
    for (const row of [...largest, ...byPlace.map(({ row }) => row)]) if (chosen.size < limit) chosen.add(row);
  }
  return rows.filter((row) => chosen.has(row));
}
