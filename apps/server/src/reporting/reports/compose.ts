import type { AuditDigest } from '@hierwatch/contracts';
import type { PastContext } from '../../views/overview/past.ts';
import { DocumentWriter, type StoreChunks } from './document-writer.ts';
import type { Period } from './period.ts';
import { type Figures, takeSnapshot } from './snapshot.ts';

export interface ReportRequest {
  heading: Omit<AuditDigest, keyof Figures>;
  period: Period;
}

export interface Composed {
  figures: Figures;
  /** Of the whole JSON. */
  sha256: string;
}

/** Reads a period's history, and hands the report's JSON to `store`. Once it has ended, it stores no more. */
export async function composeReport(
  context: PastContext,
  { heading, period }: ReportRequest,
  store: StoreChunks,
  signal?: AbortSignal,
): Promise<Composed> {
  const document = new DocumentWriter(context.database.read, heading.id, store);
  try {
    await document.begin(heading);
    const figures = await takeSnapshot(context, document, period, signal);
    return { figures, sha256: await document.end(figures) };
  } finally {
    await document.close();
  }
}
