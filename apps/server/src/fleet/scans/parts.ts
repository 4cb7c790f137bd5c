import { inSlices, type Queries } from '../../platform/database/sql.ts';

const HASHES_PER_QUERY = 500;

/** The content of ScanParts, by hash. */
export async function readParts<Part>(queries: Queries, hashes: Iterable<string | null>): Promise<Map<string, Part>> {
  const parts = new Map<string, Part>();
  for (const some of inSlices(
    [...new Set(hashes)].filter((hash) => hash !== null),
    HASHES_PER_QUERY,
  )) {
    for (const { hash, content } of await queries.scanPart.findMany({ where: { hash: { in: some } } }))
      parts.set(hash, JSON.parse(content) as Part);
  }
  return parts;
}
