import { z } from 'zod';

/** A variable can only be text, so commas separate there. A list lets an item hold commas. */
export const textList = z.preprocess(
  (value) =>
    typeof value === 'string'
      ? value
          .split(',')
          .map((name) => name.trim())
          .filter(Boolean)
      : value,
  z.array(
    z.string('must be text').min(1, 'must not be empty'),
    'must be a list of names, or names separated by commas',
  ),
);
