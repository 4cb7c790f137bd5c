import { z } from 'zod';
import { REPORT_LIMITS } from '../limits.ts';

/** How a finding or a scan names its host. `name` is the hostname, which need not be unique. */
export const hostReferenceSchema = z.object({ id: z.string(), name: z.string() });

export const hostFilterSchema = z
  .string()
  .min(1)
  .max(REPORT_LIMITS.text)
  .describe('A host id, or a hostname, which selects every host of that name');

export type HostReference = z.infer<typeof hostReferenceSchema>;
