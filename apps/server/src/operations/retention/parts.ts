// Deletes the ScanParts that nothing names. No index leads from a part to its scans, since every upload would pay for
// it, so this reads all scans and strikes out what they name. Ids follow the order of commits, which lets the
// transaction that deletes catch up on whatever has been named since.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { machinesOf } from '../../fleet/hosts/machines.ts';
import { contentHash } from '../../platform/content-hash.ts';
import type { Queries } from '../../platform/database/database.ts';
import { findNamedParts, findPartHashes } from './statements.ts';
import { hostBatches, type Run, step } from './steps.ts';

/** More parts than this cost a further reading of the scans. */
const PARTS_IN_MEMORY = 200_000;
const ROWS_PER_READ = 2000;
const HOSTS_PER_READ = 100;
/** A part can be megabytes long. */
const PARTS_PER_STEP = 50;

interface Bookmark {
  scanId: number;
  enrolmentId: number;
}

const PART_COLUMNS = {
  rulesHash: true,
  gapsHash: true,
  skippedHash: true,
  exemptedHash: true,
  policyHash: true,
  trialHash: true,
} as const;
const NEWEST = { select: { id: true }, orderBy: { id: 'desc' } } as const;

/** A host's present facts count too: its next reboot names them, with no scan to show for it. */
async function strikeHosts(queries: Queries, hostIds: string[], unnamed: Set<string>): Promise<void> {
  const hosts = await queries.host.findMany({
    where: { id: { in: hostIds } },
    select: { facts: true, machines: true },
  });
  for (const host of hosts) {
    unnamed.delete(contentHash(host.facts));
    for (const { factsHash } of machinesOf(host).earlier) unnamed.delete(factsHash);
  }
}

async function strikeAllScans({ database, signal }: Run, unnamed: Set<string>): Promise<void> {
  for (let afterId: number | null = 0; afterId !== null && unnamed.size > 0; ) {
    signal?.throwIfAborted();
    const { hashes, lastId } = await findNamedParts(database.read, afterId, ROWS_PER_READ);
    for (const hash of hashes) unnamed.delete(hash);
    afterId = lastId;
    await nextTurn();
  }
}

/** A host gets new facts only by enrolling or with a scan. */
async function strikeSince(queries: Queries, seen: Bookmark, unnamed: Set<string>): Promise<void> {
  const page = { orderBy: { id: 'asc' }, take: HOSTS_PER_READ } as const;
  for (let isBehind = true; isBehind; ) {
    const scans = await queries.scan.findMany({
      where: { id: { gt: seen.scanId } },
      select: { id: true, hostId: true, ...PART_COLUMNS },
      ...page,
    });
    const enrolments = await queries.enrolment.findMany({ where: { id: { gt: seen.enrolmentId } }, ...page });
    for (const { id, hostId, ...hashes } of scans) for (const hash of Object.values(hashes)) unnamed.delete(hash ?? '');
    const hostIds = [...scans, ...enrolments].map(({ hostId }) => hostId);
    if (hostIds.length > 0) await strikeHosts(queries, hostIds, unnamed);
    seen.scanId = scans.at(-1)?.id ?? seen.scanId;
    seen.enrolmentId = enrolments.at(-1)?.id ?? seen.enrolmentId;
    isBehind = Math.max(scans.length, enrolments.length) === HOSTS_PER_READ;
  }
}

async function deleteUnnamed(run: Run, unnamed: Set<string>): Promise<void> {
  const { read } = run.database;
  const seen = {
    scanId: (await read.scan.findFirst(NEWEST))?.id ?? 0,
    enrolmentId: (await read.enrolment.findFirst(NEWEST))?.id ?? 0,
  };
  await strikeAllScans(run, unnamed);
  for await (const hostIds of hostBatches(run)) if (unnamed.size > 0) await strikeHosts(read, hostIds, unnamed);
  while (unnamed.size > 0) {
    // Most of the catching up needs no lock.
    await strikeSince(read, seen, unnamed);
    await step(run, async (queries) => {
      await strikeSince(queries, seen, unnamed);
      const hashes: string[] = [];
      for (const hash of unnamed) if (hashes.push(hash) === PARTS_PER_STEP) break;
      for (const hash of hashes) unnamed.delete(hash);
      await queries.scanPart.deleteMany({ where: { hash: { in: hashes } } });
    });
  }
}

export async function pruneParts(run: Run): Promise<void> {
  for (let last: string | undefined = ''; last !== undefined; ) {
    const parts = new Set<string>();
    while (last !== undefined && parts.size < PARTS_IN_MEMORY) {
      const hashes: string[] = await findPartHashes(run.database.read, last, ROWS_PER_READ);
      for (const hash of hashes) parts.add(hash);
      last = hashes.at(-1);
    }
    if (parts.size > 0) await deleteUnnamed(run, parts);
  }
}
