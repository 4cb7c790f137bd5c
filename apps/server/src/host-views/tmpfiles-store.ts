import type { ScanReport } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';

export async function storeTmpfilesView(_queries: Queries, _hostId: string, _report: ScanReport): Promise<void> {}
