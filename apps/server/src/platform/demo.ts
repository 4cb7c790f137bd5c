import type { Queries } from './database/database.ts';

export const DEMO_MARKER = 'demo';

export async function isDemo(queries: Queries): Promise<boolean> {
  return (await queries.marker.count({ where: { name: DEMO_MARKER } })) > 0;
}
