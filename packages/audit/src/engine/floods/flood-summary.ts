import { type Bytes, commonAncestor, type Severity } from '@hierwatch/contracts';
import { compareKeys, type Keyed } from '../capped-list.ts';

const MAX_EXAMPLES = 10;

/** What the roll-up needs to know of a finding. */
export interface FloodMember extends Keyed {
  severity: Severity;
  /** The directory at which the fault begins, where that is known. It is `path` or lies above it. */
  cause: Bytes | undefined;
  /** The members of the lowest rank are kept as examples. */
  rank: number;
  bytes: number;
}

/** Many findings in constant memory, as plain data. It does not depend on the order in which they came. */
export interface FloodSummary<Item> {
  /** The deepest directory that holds all members and their causes. */
  top: Bytes;
  count: number;
  weight: number;
  bytes: number;
  examples: Member<Item>[];
}

export type Member<Item> = FloodMember & { item: Item };

/** A very long path counts as several findings, so that the memory which paths take is bounded too. */
export function weightOf({ path }: Keyed): number {
  return 1 + (path.length >> 10);
}

function compareExamples(a: FloodMember, b: FloodMember): number {
  return a.rank - b.rank || compareKeys(a, b);
}

export function emptySummary<Item>(top: Bytes): FloodSummary<Item> {
  return { top, count: 0, weight: 0, bytes: 0, examples: [] };
}

/** `make` is called only if the member is kept as an example. */
export function addMember<Item>(summary: FloodSummary<Item>, member: FloodMember, make: () => Item): void {
  summary.top = commonAncestor(summary.top, member.cause ?? member.path);
  summary.count += 1;
  summary.weight += weightOf(member);
  summary.bytes += member.bytes;
  const last = summary.examples[MAX_EXAMPLES - 1];
  if (!last || compareExamples(member, last) < 0) keepExamples(summary, [{ ...member, item: make() }]);
}

export function addSummary<Item>(summary: FloodSummary<Item>, other: FloodSummary<Item>): void {
  summary.top = commonAncestor(summary.top, other.top);
  summary.count += other.count;
  summary.weight += other.weight;
  summary.bytes += other.bytes;
  keepExamples(summary, other.examples);
}

function keepExamples<Item>(summary: FloodSummary<Item>, more: Member<Item>[]): void {
  summary.examples = [...summary.examples, ...more].sort(compareExamples).slice(0, MAX_EXAMPLES);
}
