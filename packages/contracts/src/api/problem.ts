import { z } from 'zod';

/** The body of every error: RFC 9457 problem details. */
export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number().int(),
  detail: z.string(),
  errors: z
    .array(z.object({ field: z.string(), message: z.string() }))
    .optional()
    .describe('The first fields that are not valid, such as recipients.1'),
  revoked: z.boolean().optional().describe('With unknown-host-key: an admin ended the key on purpose'),
});

/** In every answer, and as `reqId` in the server's log. */
export const REQUEST_ID_HEADER = 'x-request-id';

export type Problem = z.infer<typeof problemSchema>;

/** 400: the question reaches back to a time whose history has been pruned. */
export const PRUNED_PROBLEM_TYPE = 'urn:hierwatch:problem:pruned-history';
