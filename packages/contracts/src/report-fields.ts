import { z } from 'zod';
import { REPORT_LIMITS } from './limits.ts';

export const printable = (maxLength: number): z.ZodString =>
  z
    .string()
    .max(maxLength)
    .regex(/^[^\p{Cc}\p{Cs}\p{Bidi_Control}]*$/u, 'must not hold raw control characters; write them as \\xnn');

export const textSchema = printable(REPORT_LIMITS.text);
export const countSchema = z.number().int().nonnegative();
export const slugSchema = z
  .string()
  .max(100)
  .regex(/^[a-z0-9][a-z0-9._-]*$/, 'must be lower-case letters, digits, dots, dashes and underscores');
