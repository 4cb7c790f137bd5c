import { z } from 'zod';

/** GET: what this installation is. */
export const INSTANCE_ROUTE = '/api/v1/instance';
export const instanceSchema = z.object({
  version: z.string(),
  /** Its hosts are generated ones, and none of them is real. */
  demo: z.boolean(),
});

export type Instance = z.infer<typeof instanceSchema>;
