import { z } from 'zod';
import { countSchema, gapSchema, pathSchema, slugSchema, textSchema, timestampSchema } from './report.ts';

const lineFields = { file: pathSchema, line: countSchema };

/** The facts about an inode that a plan may show. File content and extended attribute values are left out. */
const inodeStateSchema = z.object({
  type: slugSchema,
  mode: z.string().regex(/^[0-7]{4}$/),
  uid: countSchema,
  gid: countSchema,
  target: textSchema.optional(),
  /** As "major:minor". */
  device: textSchema.optional(),
});

export const planChangeSchema = z.object({
  path: pathSchema,
  /** create, remove, replace, write, or set- and one of mode, owner, group, acl, xattrs and attributes. */
  action: slugSchema,
  ...lineFields,
  /** The change in words. */
  detail: textSchema,
  /** The path before and after the whole run. Absent where it does not exist. */
  before: inodeStateSchema.optional(),
  after: inodeStateSchema.optional(),
  /** The bytes that a removal frees. */
  bytes: countSchema.optional(),
});

/** What one run of systemd-tmpfiles would do. */
export const tmpfilesPlanSchema = z.object({
  systemdVersion: countSchema,
  operations: z.array(z.enum(['create', 'clean', 'remove'])),
  boot: z.boolean(),
  asOf: timestampSchema,
  /** True when there is no gap. */
  complete: z.boolean(),
  /** The true number of changes, listed or not. */
  totalChanges: countSchema,
  bytesFreed: countSchema,
  /** Lines that systemd rejects. */
  invalid: z.array(z.object({ ...lineFields, message: textSchema })),
  /** Valid lines that systemd would not carry out on a path. */
  failures: z.array(z.object({ path: pathSchema, ...lineFields, message: textSchema })),
  /** Lines whose effect cannot be known, such as those that read a credential. */
  unpredicted: z.array(z.object({ path: pathSchema, ...lineFields })),
  gaps: z.array(gapSchema),
  skipped: z.array(gapSchema),
  changes: z.array(planChangeSchema),
});

export type PlanChange = z.infer<typeof planChangeSchema>;
export type TmpfilesPlan = z.infer<typeof tmpfilesPlanSchema>;
export type PlanOperation = TmpfilesPlan['operations'][number];
