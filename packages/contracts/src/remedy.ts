import { z } from 'zod';
import { REPORT_LIMITS } from './limits.ts';
import { countSchema, printable } from './report-fields.ts';

const accountId = countSchema.max(2 ** 32 - 2);
const octalMode = z.string().regex(/^[0-7]{3,5}$/);
const idChange = z.object({ from: accountId, to: accountId });

/** A change that mends a finding. Hierwatch never makes it: it becomes a printed command, or a step of a fix script. */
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
  /** Only ever takes access away. */
  z.object({
    action: z.literal('restrict'),
    /** chmod clauses with "-" only, such as `go-w`. */
    mode: z
      .string()
      .regex(/^[ugoa]*-[rwxst]+(,[ugoa]*-[rwxst]+){0,7}$/)
      .optional(),
    /** Changed only where the present one is `from`. */
    owner: idChange.optional(),
    group: idChange.optional(),
    /** Named ACL entries to drop, as `setfacl -x` takes them: `u:1000`, `g:50`, `d:u:1000`. */
    aclEntries: z.array(z.string().regex(/^(d:)?[ug]:\d{1,10}$/)).optional(),
    /** Applies the change to everything of these types at or below the path, and to nothing of another type. */
    tree: z
      .object({
        types: z.array(z.enum(['file', 'directory', 'symlink'])),
        /** Absolute paths, escaped like a finding's path. Each is left alone, with everything below it. */
        except: z.array(printable(REPORT_LIMITS.path).startsWith('/')).optional(),
      })
      .optional(),
    /** The rule knows that this path is the inode's legitimate name, so other hard links do not stop the change. */
    evenIfLinked: z.literal(true).optional(),
  }),
  z.object({ action: z.literal('remove-capabilities') }),
]);

export type Remedy = z.infer<typeof remedySchema>;
