import type {
  Exempted,
  Gap,
  HostReference,
  Page,
  RuleResult,
  ScanCoverage,
  ScanDetail,
  ScanQuery,
  ScanSummary,
  Skipped,
} from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { Coverage } from '../findings/life-cycle.ts';
import type { Scan } from '../generated/prisma/client.ts';
import { ofHost } from '../hosts/identity.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';

type Row = Scan & { host: HostReference };

const include = { host: { select: { id: true, name: true } } };

function toSummary({ sequence, hostId, rulesHash, gapsHash, skippedHash, exemptedHash, ...scan }: Row): ScanSummary {
  return {
    ...scan,
    id: String(scan.id),
    scannedAt: scan.scannedAt.toISOString(),
    receivedAt: scan.receivedAt.toISOString(),
    entriesScanned: Number(scan.entriesScanned),
    findingCount: Number(scan.findingCount),
  };
}

async function readPart<Item>(queries: Queries, hash: string): Promise<Item[]> {
  const { content } = await queries.scanPart.findUniqueOrThrow({ where: { hash } });
  return JSON.parse(content) as Item[];
}

export async function readCoverage(queries: Queries, scan: Scan): Promise<Coverage> {
  return {
    rules: await readPart<RuleResult>(queries, scan.rulesHash),
    gaps: await readPart<Gap>(queries, scan.gapsHash),
    skipped: await readPart<Skipped>(queries, scan.skippedHash),
    exempted: await readPart<Exempted>(queries, scan.exemptedHash),
  };
}

async function withCoverage(queries: Queries, scan: Row): Promise<ScanCoverage> {
  return {
    ...toSummary(scan),
    rules: await readPart<RuleResult>(queries, scan.rulesHash),
    gaps: await readPart<Gap>(queries, scan.gapsHash),
    skipped: await readPart<Skipped>(queries, scan.skippedHash),
  };
}

export async function listScans({ database }: Context, { host, cursor, limit }: ScanQuery): Promise<Page<ScanSummary>> {
  const scans = await database.read.scan.findMany({
    where: { id: { lt: readCursor(cursor, rowIdSchema) }, ...(await ofHost(database.read, host)) },
    include,
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  return toPage(scans, limit, (scan) => scan.id, toSummary);
}

export async function findScanCoverage({ database: { read } }: Context, id: number): Promise<ScanCoverage | null> {
  const scan = await read.scan.findUnique({ where: { id }, include });
  return scan && withCoverage(read, scan);
}

export async function findScan({ database: { read } }: Context, id: number): Promise<ScanDetail | null> {
  const scan = await read.scan.findUnique({ where: { id }, include });
  return scan && { ...toSummary(scan), ...(await readCoverage(read, scan)) };
}
