import { z } from 'zod';

/** GET `/{list}` gives the whole of a list as one file. It takes the filters of that list, and `format`. */
export const EXPORTS_ROUTE = '/api/v1/exports';

export const exportFormatSchema = z
  .enum(['csv', 'json'])
  .default('csv')
  .describe("`json` is an array of the list's items, exactly. `csv` is made safe for a spreadsheet");

export type ExportFormat = z.infer<typeof exportFormatSchema>;
