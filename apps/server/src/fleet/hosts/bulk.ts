import { type BulkLabels, type BulkResult, MAX_ASSIGNED_LABELS } from '@hierwatch/contracts';
import { HttpError } from '../../platform/http/problem.ts';
import type { Labels } from './labels.ts';

/** A refusal for one host stops no other. */
export async function forEachHost(ids: string[], change: (id: string) => Promise<unknown>): Promise<BulkResult> {
  const result: BulkResult = { done: 0, failed: [] };
  for (const id of new Set(ids)) {
    try {
      await change(id);
      result.done += 1;
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      result.failed.push({ id, detail: error.message });
    }
  }
  return result;
}

export function changedBy({ set, remove }: BulkLabels): (old: Labels) => Labels {
  return (old) => {
    const labels = { ...Object.fromEntries(Object.entries(old).filter(([name]) => !remove.includes(name))), ...set };
    if (Object.keys(labels).length <= MAX_ASSIGNED_LABELS) return labels;
    throw new HttpError(409, `A host takes at most ${MAX_ASSIGNED_LABELS} labels.`);
  };
}
