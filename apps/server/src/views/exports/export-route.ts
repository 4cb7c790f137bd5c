import { EXPORTS_ROUTE, type ExportFormat, exportFormatSchema } from '@hierwatch/contracts';
import type { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import type { Scope } from '../../platform/http/scope.ts';
import type { CsvColumns } from './csv.ts';
import { csvFormat, jsonFormat, openExport } from './stream.ts';

export interface ExportedList<Query, Item> {
  /** As in the list's own route. */
  name: string;
  querySchema: z.ZodObject & z.ZodType<Query>;
  itemSchema: z.ZodType<Item>;
  columns: CsvColumns<Item>;
  pages: (caller: Caller, filters: Omit<Query, 'limit' | 'cursor'>) => AsyncIterable<Item[]>;
}

export function exportRoute<Query, Item>(scope: Scope, { clock }: Context, list: ExportedList<Query, Item>): void {
  const listQuery: z.ZodObject = list.querySchema;
  const querystring = listQuery.omit({ limit: true, cursor: true }).extend({ format: exportFormatSchema });
  // The item's schema shapes it just as it does in the list's answer.
  const formats = { csv: csvFormat(list.columns), json: jsonFormat((item: Item) => list.itemSchema.parse(item)) };

  scope.get(
    `${EXPORTS_ROUTE}/${list.name}`,
    {
      schema: { summary: `Export the whole list of ${list.name} as CSV or JSON`, querystring },
      // A HEAD would read the whole list, only to drop it.
      exposeHeadRoute: false,
    },
    async (request, reply) => {
      const { format, ...filters } = request.query as Query & { format: ExportFormat };
      const file = await openExport(list.pages(request.caller, filters as Query), formats[format]);
      const name = `hierwatch-${list.name}-${clock().toISOString().slice(0, 10)}.${format}`;
      return reply
        .type(formats[format].type)
        .header('content-disposition', `attachment; filename="${name}"`)
        .send(file);
    },
  );
}
