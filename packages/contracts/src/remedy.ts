import { z } from 'zod';
import { countSchema } from './report-fields.ts';

const accountId = countSchema.max(2 ** 32 - 2);
const octalMode = z.string().regex(/^[0-7]{3,5}$/);

/** A change to one inode that mends a finding. It is never recursive, and only ever advice. */
export const remedySchema = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('set'),
    /** As chmod takes it: `o-w`, or `00755`, whose fifth digit clears a directory's setgid too. */
    mode: octalMode.or(z.string().regex(/^[ugoa]*[+-][rwxst]+(,[ugoa]*[+-][rwxst]+){0,3}$/)).optional(),
    uid: accountId.optional(),
    gid: accountId.optional(),
  }),
  z.object({ action: z.literal('remove') }),
  z.object({ action: z.literal('make-directory'), mode: octalMode, uid: accountId, gid: accountId }),
]);

export type Remedy = z.infer<typeof remedySchema>;
