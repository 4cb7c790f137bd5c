import { isDeepStrictEqual } from 'node:util';
import type { Queries } from '../db/database.ts';
import { type CountedFinding, type FindingScope, readCounted } from '../db/summary-statements.ts';
import { updateActivity } from './activity.ts';
import { updateGroups } from './groups.ts';
import { updateRules } from './rules.ts';

/** A finding as it was, with -1, or as it has become, with 1. */
export type Movement = [finding: CountedFinding, sign: 1 | -1];

function movementsBetween(before: CountedFinding[], after: CountedFinding[]): Movement[] {
  const left = new Map(before.map((finding) => [finding.id, finding]));
  const movements: Movement[] = [];
  for (const finding of after) {
    const was = left.get(finding.id);
    if (was && isDeepStrictEqual(was, finding)) left.delete(finding.id);
    else movements.push([finding, 1]);
  }
  for (const finding of left.values()) movements.push([finding, -1]);
  return movements;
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
  const movements = movementsBetween(before, after);
  if (movements.length === 0) return;
  await updateGroups(queries, movements, before, after);
  await updateRules(queries, movements);
  await updateActivity(queries, movements);
}
