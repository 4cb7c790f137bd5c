import { INSTANCE_ROUTE, instanceSchema } from '@hierwatch/contracts';
import manifest from '../../package.json' with { type: 'json' };
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { Scope } from '../http/scope.ts';

export const DEMO_MARKER = 'demo';

export async function isDemo(queries: Queries): Promise<boolean> {
  return (await queries.marker.count({ where: { name: DEMO_MARKER } })) > 0;
}

export function instanceRoutes(scope: Scope, { database }: Context): void {
  scope.get(
    INSTANCE_ROUTE,
    { schema: { summary: 'This installation', response: { 200: instanceSchema } } },
    async () => ({
      version: manifest.version,
      demo: await isDemo(database.read),
    }),
  );
}
