import type { Queries } from '../../platform/database/database.ts';
import { updateActivity } from './activity.ts';
import { updateGroups } from './groups.ts';
import { updateRules } from './rules.ts';
import { type CountedFinding, type FindingScope, readCounted } from './statements.ts';

/** A finding as it was, with -1, or as it has become, with 1. */
export type FindingDelta = [finding: CountedFinding, sign: 1 | -1];

const FIELDS = ['hostId', 'status', 'severity', 'firstSeenAt', 'resolvedAt', 'resolution'] as const;

function deltasBetween(before: CountedFinding[], after: CountedFinding[]): FindingDelta[] {
  const left = new Map(before.map((finding) => [finding.id, finding]));
  const deltas: FindingDelta[] = [];
  for (const finding of after) {
    const was = left.get(finding.id);
    if (was && FIELDS.every((name) => was[name] === finding[name])) left.delete(finding.id);
    else deltas.push([finding, 1]);
  }
  for (const finding of left.values()) deltas.push([finding, -1]);
  return deltas;
}

/**
 * Every change to findings runs in here, and touches none outside `scope`. The summaries take the difference between
 * the scope before and after, so the work does not grow with the fleet. Calls must not nest.
 */
export async function keepingSummaries(
  queries: Queries,
  scope: FindingScope,
  change: () => Promise<unknown>,
): Promise<void> {
  if (scope.hostIds.length === 0 || scope.pathKeys?.length === 0) return void (await change());
  const before = await readCounted(queries, scope);
  await change();
  const after = await readCounted(queries, scope);
  const deltas = deltasBetween(before, after);
  if (deltas.length === 0) return;
  await updateGroups(queries, deltas, before, after);
  await updateRules(queries, deltas);
  await updateActivity(queries, deltas);
}
