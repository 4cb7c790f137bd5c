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
import type { Caller } from '../../access/caller.ts';
import { onHostsOf } from '../../access/host-set.ts';
import type { Host, Scan } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import type { Coverage } from '../history/life-cycle.ts';
import { ofHost } from '../hosts/identity.ts';
import { readPolicyPart } from './policy-part.ts';

export type ScanRow = Scan & { host: HostReference };

const include = { host: { select: { id: true, name: true } } };

export function toSummary({
  sequence,
  hostId,
  rulesHash,
  gapsHash,
  skippedHash,
  exemptedHash,
  policyHash,
  trialHash,
  clockSkewSeconds,
  ...scan
}: ScanRow): ScanSummary {
  return {
    ...scan,
    id: String(scan.id),
    scannedAt: scan.scannedAt.toISOString(),
    receivedAt: scan.receivedAt.toISOString(),
    entriesScanned: Number(scan.entriesScanned),
    findingCount: Number(scan.findingCount),
    ...(clockSkewSeconds !== null && { clockSkewSeconds: Number(clockSkewSeconds) }),
  };
}

async function readPart<Item>(queries: Queries, hash: string): Promise<Item[]> {
  const { content } = await queries.scanPart.findUniqueOrThrow({ where: { hash } });
  return JSON.parse(content) as Item[];
}

async function readPlacesAndRules(queries: Queries, scan: Scan): Promise<Omit<Coverage, 'exempted'>> {
  return {
    rules: await readRules(queries, scan),
    gaps: await readPart<Gap>(queries, scan.gapsHash),
    skipped: await readPart<Skipped>(queries, scan.skippedHash),
  };
}

export async function readCoverage(queries: Queries, scan: Scan): Promise<Coverage> {
  return {
    ...(await readPlacesAndRules(queries, scan)),
    exempted: await readPart<Exempted>(queries, scan.exemptedHash),
  };
}

export async function listScans(
  caller: Caller,
  { database }: Context,
  { host, cursor, limit }: ScanQuery,
): Promise<Page<ScanSummary>> {
  const scans = await database.read.scan.findMany({
    where: {
      id: { lt: readCursor(cursor, rowIdSchema) },
      AND: [await ofHost(caller, database.read, host), onHostsOf(caller)],
    },
    include,
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  return toPage(scans, limit, (scan) => scan.id, toSummary);
}

export async function findScanCoverage({ database: { read } }: Context, id: number): Promise<ScanCoverage | null> {
  const scan = await read.scan.findUnique({ where: { id }, include });
  if (!scan) return null;
  return {
    ...toSummary(scan),
    ...(await readPlacesAndRules(read, scan)),
    policy: await readPolicyPart(read, scan.policyHash),
  };
}

/** `id` is as it came in a request. */
export async function requireScan(caller: Caller, queries: Queries, id: string): Promise<ScanRow> {
  const rowId = rowIdSchema.safeParse(Number(id));
  const scan = rowId.success
    ? await queries.scan.findFirst({ where: { id: rowId.data, ...onHostsOf(caller) }, include })
    : null;
  if (!scan) throw new HttpError(404, 'There is no scan with this id.');
  return scan;
}

export async function findScan(caller: Caller, { database: { read } }: Context, id: string): Promise<ScanDetail> {
  const scan = await requireScan(caller, read, id);
  return {
    ...toSummary(scan),
    ...(await readCoverage(read, scan)),
    policy: await readPolicyPart(read, scan.policyHash),
  };
}

export function findPreviousScan(queries: Queries, { hostId, scannedAt }: Scan): Promise<ScanRow | null> {
  return queries.scan.findFirst({
    where: { hostId, outcome: 'applied', scannedAt: { lt: scannedAt } },
    include,
    orderBy: [{ scannedAt: 'desc' }, { id: 'desc' }],
  });
}

export function findScanInForce(queries: Queries, hostId: string, at: Date): Promise<Scan | null> {
  return queries.scan.findFirst({
    where: { hostId, outcome: 'applied', scannedAt: { lte: at } },
    orderBy: [{ scannedAt: 'desc' }, { id: 'desc' }],
  });
}

export async function findLatestScan(queries: Queries, { latestScanId: id }: Host): Promise<Scan | null> {
  return id === null ? null : queries.scan.findUnique({ where: { id } });
}

export function readRules(queries: Queries, scan: Scan): Promise<RuleResult[]> {
  return readPart(queries, scan.rulesHash);
}

/** Empty before the first scan. */
export async function readLatestCoverage(queries: Queries, host: Host): Promise<Omit<Coverage, 'exempted'>> {
  const scan = await findLatestScan(queries, host);
  return scan ? readPlacesAndRules(queries, scan) : { rules: [], gaps: [], skipped: [] };
}
