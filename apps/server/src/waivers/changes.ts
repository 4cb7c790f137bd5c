import { randomUUID } from 'node:crypto';
import type { NewWaiver } from '@hierwatch/contracts';
import { recordChange } from '../audit-log/record.ts';
import type { Context } from '../context.ts';
import type { WaiverCandidate } from '../db/finding-list-statements.ts';
import { findCoveredFindings } from '../db/finding-statements.ts';
import { splitLabel, toMoment } from '../findings/filter.ts';
import { advanceStandings, inBatches } from '../hosts/standing-history.ts';
import { HttpError } from '../http/problem.ts';
import { settleLapses } from './lapse.ts';
import { findMatches } from './matches.ts';
import { beginPeriods } from './periods.ts';
import { requireWaiver, statusOf } from './queries.ts';

/** Gives the new waiver's id. It holds from now on, and never for the past. */
export function createWaiver({ database, clock }: Context, request: NewWaiver, author: string): Promise<string> {
  return database.write(async (queries) => {
    const now = clock();
    const expiresAt = toMoment(request.expiresAt);
    if (expiresAt <= now) throw new HttpError(400, `expiresAt must be in the future. It is now ${now.toISOString()}.`);
    await settleLapses(queries, now);
    const byHost = new Map<string, WaiverCandidate[]>();
    for await (const match of findMatches(queries, request)) {
      const own = byHost.get(match.hostId) ?? [];
      own.push(match);
      byHost.set(match.hostId, own);
    }

    const id = randomUUID();
    const { rule, path, hostId, reason } = request;
    const label = request.label === undefined ? undefined : splitLabel(request.label);
    const scope = { hostId, labelName: label?.name, labelValue: label?.value };
    const waiver = await queries.waiver.create({
      data: { id, rule, path, ...scope, reason, author, createdAt: now, expiresAt },
    });
    for (const batch of inBatches([...byHost.keys()])) {
      const findings = batch.flatMap((each) => byHost.get(each) ?? []);
      await beginPeriods(queries, waiver, findings);
    }
    await advanceStandings(queries, [...byHost.values()].flat(), now);
    const details = { waiverId: id, ...request };
    await recordChange(queries, {
      at: now,
      actor: author,
      action: 'waiver.create',
      subject: `${rule} ${path}`,
      details,
    });
    return id;
  });
}

export function revokeWaiver({ database, clock }: Context, id: string, actor: string): Promise<void> {
  return database.write(async (queries) => {
    const now = clock();
    const waiver = await requireWaiver(queries, id);
    const status = statusOf(waiver, now);
    if (status !== 'active')
      throw new HttpError(409, `This waiver ${status === 'lapsed' ? 'has lapsed' : 'is revoked'} already.`);
    await settleLapses(queries, now);

    const covered = await findCoveredFindings(queries, id, now);
    await queries.waiver.updateMany({ where: { id }, data: { revokedAt: now, revokedBy: actor, settled: true } });
    await queries.waivedPeriod.deleteMany({ where: { waiverId: id, validFrom: { gte: now } } });
    await queries.waivedPeriod.updateMany({
      where: { waiverId: id, validUntil: { gt: now } },
      data: { validUntil: now },
    });
    await advanceStandings(queries, covered, now);
    const subject = `${waiver.rule} ${waiver.path}`;
    await recordChange(queries, { at: now, actor, action: 'waiver.revoke', subject, details: { waiverId: id } });
  });
}
