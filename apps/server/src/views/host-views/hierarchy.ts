// One level of a host's directory tree. The server never sees the tree itself: a place is in it because something was
// found or missed there, or because every system has it.
import { describePlace, SYSTEM_PLACES } from '@hierwatch/audit/catalogue';
import {
  compareBytes,
  type HierarchyLevel,
  type HierarchyPlace,
  type HierarchyQuery,
  isAtOrBelow,
  isBelow,
  SEVERITIES,
  type SeverityCounts,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { readLatestCoverage } from '../../fleet/scans/queries.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { rollUpFindings } from './hierarchy-statements.ts';

type Mark = HierarchyPlace['marks'][number] & { path: string };

interface Subtree {
  findings: SeverityCounts;
  marks: Mark[];
  /** Enough of the paths in it to tell where it forks. */
  paths: string[];
}

const USUAL_PLACES = SYSTEM_PLACES.filter(
  ({ path, fhs, systemd }) => fhs === 'required' || systemd === 'required' || path === '/home' || path === '/root',
).map(({ path }) => path);

/** No place with a purpose of its own lies deeper. */
const DESCRIBED_DEPTH = 6;

function emptySubtree(): Subtree {
  return { findings: { high: 0, medium: 0, low: 0 }, marks: [], paths: [] };
}

/** The nearest place with a purpose, at or above a path. */
function describe(path: string, isDirectory: boolean): { path: string; purpose: string } {
  const head = path.split('/', DESCRIBED_DEPTH + 1).join('/');
  const homes = ['/root', ...(/^\/home\/[^/]+/.exec(head) ?? [])];
  return describePlace(head, homes, { isDirectory: isDirectory || head !== path });
}

/** In one pass: stepping up from a path thousands of levels deep would take a pass for each level. */
function forkOf(paths: string[]): string {
  let shared = `${paths[0]}/`;
  for (const path of paths) {
    const other = `${path}/`;
    let length = 0;
    while (length < shared.length && shared[length] === other[length]) length++;
    shared = shared.slice(0, length);
  }
  return shared.slice(0, shared.lastIndexOf('/'));
}

function toPlace(branch: string, { findings, marks, paths }: Subtree, mayJoin: boolean): HierarchyPlace {
  const path = mayJoin && describe(branch, true).path !== branch ? forkOf(paths) : branch;
  const hasChildren = paths.some((each) => isBelow(each, path));
  const here = marks.filter((mark) => mark.path === path);
  const described = describe(path, hasChildren || here.length > 0);
  const gaps = marks.filter(({ kind }) => kind === 'gap').length;
  return {
    path,
    branch,
    purpose: isAtOrBelow(described.path, branch) ? described.purpose : null,
    findings,
    gaps,
    skipped: marks.length - gaps,
    marks: here.map(({ kind, message, rules }) => ({ kind, message, rules })),
    hasChildren,
  };
}

export async function readHierarchy(
  queries: Queries,
  host: Host,
  { path, cursor, limit }: HierarchyQuery,
): Promise<HierarchyLevel> {
  const after = readCursor(cursor, z.string());
  const prefix = path === '/' ? path : `${path}/`;
  const { gaps, skipped } = await readLatestCoverage(queries, host);
  const marks = [
    ...gaps.map((gap): Mark => ({ ...gap, kind: 'gap' })),
    ...skipped.map((place): Mark => ({ ...place, kind: 'skipped' })),
  ].filter((mark) => isAtOrBelow(mark.path, path));

  const whole = { ...emptySubtree(), marks };
  const own = await queries.finding.findMany({
    where: { hostId: host.id, resolvedAt: null, path },
    select: { severity: true, waiverId: true },
  });
  for (const { severity, waiverId } of own) if (waiverId === null) whole.findings[severity]++;

  const children = new Map<string, Subtree>();
  for (const { name, first, last, ...findings } of await rollUpFindings(queries, host.id, prefix)) {
    children.set(name, { findings, marks: [], paths: [first, last].map((rest) => prefix + rest.slice(0, -1)) });
    for (const severity of SEVERITIES) whole.findings[severity] += findings[severity];
  }
  const include = (place: string, mark?: Mark): void => {
    if (!isBelow(place, path)) return;
    const [name = ''] = place.slice(prefix.length).split('/', 1);
    const child = children.get(name) ?? emptySubtree();
    children.set(name, child);
    child.paths.push(place);
    if (mark) child.marks.push(mark);
  };
  for (const mark of marks) include(mark.path, mark);
  for (const place of USUAL_PLACES) include(place);

  const rest = [...children].filter(([name]) => after === undefined || name > after);
  rest.sort(([a], [b]) => compareBytes(a, b));
  whole.paths = [...children.values()].slice(0, 1).flatMap((child) => child.paths);
  return {
    place: toPlace(path, whole, false),
    total: children.size,
    ...toPage(
      rest,
      limit,
      ([name]) => name,
      ([name, child]) => toPlace(prefix + name, child, true),
    ),
  };
}
