// One change to many hosts. Each host succeeds or fails alone, so the answer is 200 and lists the failures.
import { z } from 'zod';
import { assignedLabelsSchema } from './labels.ts';

export const MAX_BULK_HOSTS = 100;

export const bulkHostsSchema = z.strictObject({ hostIds: z.array(z.string().max(100)).min(1).max(MAX_BULK_HOSTS) });

/** POST sets and removes some assigned labels, and keeps the others. */
export const BULK_LABELS_ROUTE = '/api/v1/bulk/labels';
export const bulkLabelsSchema = bulkHostsSchema.extend({
  set: assignedLabelsSchema.default({}),
  remove: z.array(z.string().max(100)).max(100).default([]).describe('Names'),
});

/** POST asks hosts to scan now. */
export const BULK_SCAN_ROUTE = '/api/v1/bulk/scan-requests';

/** POST retires hosts. */
export const BULK_RETIRE_ROUTE = '/api/v1/bulk/retirements';

export const bulkResultSchema = z.object({
  done: z.number().int(),
  failed: z.array(z.object({ id: z.string(), detail: z.string() })),
});

export type BulkLabels = z.infer<typeof bulkLabelsSchema>;
export type BulkResult = z.infer<typeof bulkResultSchema>;
