// The part of a report that shows a host's tmpfiles.d. It is for people to read: lists are cut, and long text and
// paths are shortened in the middle.
import { z } from 'zod';
import { countSchema, printable, slugSchema } from './report-fields.ts';

export const TMPFILES_VIEW_LIMITS = {
  files: 1000,
  /** The most lines listed, over all files. */
  lines: 3000,
  /** The most changes listed in each plan. */
  changes: 200,
  /** The most items in any other list. */
  notes: 50,
  /** The longest text, in characters. */
  text: 400,
} as const;

const text = printable(TMPFILES_VIEW_LIMITS.text);
const source = { file: text, line: countSchema };

const lineSchema = z.object({
  line: countSchema,
  /** effective, overridden (it loses a conflict) or invalid. */
  state: slugSchema,
  /** The line, without file content or extended attributes. Absent if invalid, as a secret could be in any field. */
  text: text.optional(),
  /** Why it is invalid. */
  message: text.optional(),
  /** The line that wins. */
  by: z.object(source).optional(),
  /** boot or cleanup, if it is overridden or invalid in that run alone. */
  during: slugSchema.optional(),
});

const fileSchema = z.object({
  path: text,
  /** effective, mask (it is empty or a link to /dev/null), overridden or masked. systemd reads only effective files. */
  state: slugSchema,
  /** The file of the same name that hides it. */
  by: text.optional(),
  /** The true number of lines, listed or not. */
  totalLines: countSchema,
  lines: z.array(lineSchema).max(TMPFILES_VIEW_LIMITS.lines),
});

const lineNotes = z.array(z.object({ path: text, ...source, message: text })).max(TMPFILES_VIEW_LIMITS.notes);

const outlookSchema = z.object({
  /** False when a line was cut short or a place was not seen. The totals are then lower bounds. */
  complete: z.boolean(),
  totalChanges: countSchema,
  bytesFreed: countSchema,
  changes: z
    .array(z.object({ path: text, action: slugSchema, ...source, detail: text, bytes: countSchema.optional() }))
    .max(TMPFILES_VIEW_LIMITS.changes),
  /** Lines whose removals are neither listed nor counted. */
  cutShort: lineNotes,
  /** Valid lines that systemd would not carry out. */
  failures: lineNotes,
  gaps: z.array(z.object({ path: text, message: text })).max(TMPFILES_VIEW_LIMITS.notes),
});

export const tmpfilesViewSchema = z.object({
  /** The systemd version whose behaviour was assumed. */
  systemdVersion: countSchema.optional(),
  totalFiles: countSchema,
  /** In the order in which systemd reads them. */
  files: z
    .array(fileSchema)
    .max(TMPFILES_VIEW_LIMITS.files)
    .refine((files) => files.reduce((sum, { lines }) => sum + lines.length, 0) <= TMPFILES_VIEW_LIMITS.lines),
  /** What `--clean` would do at the time of the scan. */
  cleanup: outlookSchema.optional(),
  /** What `--create --remove --boot` would do outside /run, /dev, /proc and /sys. */
  boot: outlookSchema.optional(),
  /** Why a section of this view is missing. */
  problems: z.array(text).max(TMPFILES_VIEW_LIMITS.notes),
});

export type TmpfilesView = z.infer<typeof tmpfilesViewSchema>;
export type TmpfilesViewFile = z.infer<typeof fileSchema>;
export type TmpfilesViewLine = z.infer<typeof lineSchema>;
export type TmpfilesOutlook = z.infer<typeof outlookSchema>;
