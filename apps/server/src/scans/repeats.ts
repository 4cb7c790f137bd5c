// Reports that say what their host's latest scan said are stored many at a time, with three statements for them all.

import { Batcher } from '../batcher.ts';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import { findRepeatingHosts, insertRepeatedScans, type RepeatingHost } from '../db/ingest-statements.ts';
import { storeTmpfilesView } from '../host-views/tmpfiles-store.ts';
import { judgeSender, machinesOf, type Sender } from '../hosts/machines.ts';
import { HttpError } from '../http/problem.ts';
import { forgetDaysAfterLateScan } from '../overview/trend-store.ts';
import { effectiveTime, isNewest, timelineOf } from './chronology.ts';
import type { IncomingReport } from './incoming-report.ts';
import { withLatestSender } from './numbering.ts';

export interface Offer {
  hostId: string;
  sender: Sender;
  incoming: IncomingReport;
}

/** When the report counts, if it is simply the next from the machine that holds the host. */
function inTurnAt(host: RepeatingHost, { sender, incoming: { envelope } }: Offer, now: number): Date | undefined {
  const { sequence, scanRequestId } = envelope;
  if (scanRequestId !== undefined || judgeSender(machinesOf(host), sender).is !== 'holder') return undefined;
  if (sequence !== undefined && host.lastSequence !== null && sequence <= host.lastSequence) return undefined;
  const time = { sequence, finishedAt: Date.parse(envelope.finishedAt) };
  const timeline = timelineOf(host);
  return isNewest(time, timeline, now) ? new Date(effectiveTime(time, timeline, now)) : undefined;
}

/** Gives the offers that it stored. */
async function storeRepeats(queries: Queries, all: Offer[], now: Date): Promise<Set<Offer>> {
  // A host's second report would be judged by what its first has outdated.
  const senders = new Set<string>();
  const offers = all.filter(({ hostId }) => !senders.has(hostId) && senders.add(hostId));
  const hosts = await findRepeatingHosts(
    queries,
    offers.map(({ hostId, incoming: { envelope, digest } }) => ({
      hostId,
      digest,
      reportId: envelope.id,
      facts: JSON.stringify(envelope.host),
    })),
  );
  const stored = new Set<Offer>();
  const scans = [];
  for (const offer of offers) {
    const { hostId, sender, incoming } = offer;
    const host = hosts.get(hostId);
    const scannedAt = host && inTurnAt(host, offer, now.getTime());
    if (!scannedAt) continue;
    try {
      await storeTmpfilesView(queries, hostId, host.tmpfilesHash, incoming);
    } catch (error) {
      // The refusal of one report, which must not fail the others.
      if (error instanceof HttpError) continue;
      throw error;
    }
    const machines = withLatestSender(machinesOf(host), sender);
    scans.push({ ...incoming.envelope, hostId, scannedAt, machines });
    stored.add(offer);
  }
  await insertRepeatedScans(queries, scans, now);
  const earliest = new Date(scans.reduce((least, { scannedAt }) => Math.min(least, Number(scannedAt)), Number(now)));
  await forgetDaysAfterLateScan(queries, earliest, now);
  return stored;
}

/** The function that it gives answers false when it stored nothing, because there is more to decide about the report. */
export function repeatStore({ database, clock }: Context): (offer: Offer) => Promise<boolean> {
  const batcher = new Batcher((offers: Offer[]) => database.write((queries) => storeRepeats(queries, offers, clock())));
  return async (offer) => (await batcher.add(offer)).has(offer);
}
