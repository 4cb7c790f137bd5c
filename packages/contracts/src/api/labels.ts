import { z } from 'zod';
import { splitLabel, toLimit } from '../label-limit.ts';

export const labelsSchema = z.record(z.string(), z.string());

export const MAX_ASSIGNED_LABELS = 50;

const labelName = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_./-]{0,99}$/u;
const labelValue = /^(?!\s)[^\p{C}\p{Zl}\p{Zp}]{1,200}(?<!\s)$/u;

export const assignedLabelsSchema = labelsSchema.superRefine((labels, context) => {
  const entries = Object.entries(labels);
  const refuse = (message: string): void => context.addIssue({ code: 'custom', message });
  if (entries.length > MAX_ASSIGNED_LABELS) return refuse(`a host takes at most ${MAX_ASSIGNED_LABELS} labels`);
  for (const [name, value] of entries) {
    const shown = JSON.stringify(name.slice(0, 100));
    if (!labelName.test(name)) {
      refuse(`the name ${shown} must begin with a letter or digit, and hold at most 100 of those and _ . / -`);
    } else if (!labelValue.test(value)) {
      refuse(`the value of ${shown} must be 1 to 200 printable characters, with no space at either end`);
    }
  }
});

const labelPairsSchema = z
  .array(z.string().regex(/=/, 'must be NAME=VALUE'))
  .transform((pairs) => pairs.map((pair) => pair.split(/=(.*)/s, 2)))
  .refine((pairs) => new Set(pairs.map(([name]) => name)).size === pairs.length, 'a host has one value for each name')
  .transform((pairs): Record<string, string> => Object.fromEntries(pairs));

/** Labels that a host must all have been assigned: an object, or a list of NAME=VALUE. */
export const labelSetSchema = z
  .union([labelsSchema, labelPairsSchema], 'must be an object of texts, or a list of NAME=VALUE')
  .pipe(assignedLabelsSchema);

const MAX_LIMIT_LABELS = 50;

/** A LabelLimit, sorted. It can also be given as an object. */
export const labelLimitSchema = z
  .union([z.array(z.string()), labelsSchema.transform(toLimit)], 'must be a list of NAME=VALUE')
  .superRefine((labels, context) => {
    const refuse = (message: string): void => context.addIssue({ code: 'custom', message });
    if (labels.length > MAX_LIMIT_LABELS) return refuse(`must be at most ${MAX_LIMIT_LABELS} labels`);
    for (const label of labels) {
      const { name, value } = splitLabel(label);
      const problem = label.includes('=')
        ? assignedLabelsSchema.safeParse({ [name]: value }).error?.issues[0]?.message
        : 'each label must be NAME=VALUE';
      if (problem ?? name === '__proto__') refuse(problem ?? 'a name must begin with a letter or digit');
    }
  })
  .transform((labels) => [...new Set(labels)].sort())
  .describe('Only hosts with these assigned labels: for each name, one of its values. Default: the caller’s own limit');

export const shownLimitSchema = z
  .array(z.string())
  .describe('The assigned labels that it is limited to. Empty: the whole fleet');
