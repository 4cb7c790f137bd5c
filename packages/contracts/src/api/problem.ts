import { z } from 'zod';

/** The body of every error: RFC 9457 problem details. */
export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number().int(),
  detail: z.string(),
});

export type Problem = z.infer<typeof problemSchema>;
