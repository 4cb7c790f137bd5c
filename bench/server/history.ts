// Plays a fleet's history into an SQLite database through the server's own ingest code, without HTTP.

import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EnrolResponse } from '@hierwatch/contracts';
import { createToken } from '../../apps/server/src/access/auth/tokens.ts';
import { SERVER } from '../../apps/server/src/access/caller.ts';
import { appContext } from '../../apps/server/src/entry/app.ts';
import { enrolHosts } from '../../apps/server/src/fleet/hosts/enrolment.ts';
import type { Sender } from '../../apps/server/src/fleet/hosts/machines.ts';
import { assignLabels } from '../../apps/server/src/fleet/hosts/management.ts';
import { createWaiver } from '../../apps/server/src/fleet/waivers/changes.ts';
import { type ParsedReport, parseReport } from '../../apps/server/src/ingest/parse-report.ts';
import { ReportStore } from '../../apps/server/src/ingest/report-store.ts';
import { contentHash } from '../../apps/server/src/platform/content-hash.ts';
import type { Context } from '../../apps/server/src/platform/context.ts';
import { openDatabase, type Queries } from '../../apps/server/src/platform/database/database.ts';
import { readMigrations } from '../../apps/server/src/platform/database/migrations.ts';
import { inSlices } from '../../apps/server/src/platform/database/slices.ts';
import { after, DAY, HOUR } from '../../apps/server/src/platform/time.ts';
import { pastDays } from '../../apps/server/src/views/overview/trend.ts';
import { chance, contentOf, envelopeOf, factsOf, isFaulty, sharedFault } from './fleet.ts';

const MIGRATIONS = join(import.meta.dirname, '../../prisma/migrations');
const HOSTS_AT_ONCE = 1000;
const TRANSACTION_MS = 20_000;

export interface Size {
  hosts: number;
  days: number;
  scansADay: number;
}

export interface Member {
  number: number;
  id: string;
  key: string;
  sequence: number;
  changes: number;
}

export interface Fleet {
  directory: string;
  adminToken: string;
  members: Member[];
}

/** Months of reports arrive in minutes here, so many of them share one transaction and one flush. */
class Player {
  readonly members: Member[] = [];
  readonly context: Context;
  readonly #real: Context['database'];
  readonly #store: ReportStore;
  readonly #latest = new Map<Member, Pick<ParsedReport, 'digest' | 'tmpfiles'>>();
  #transaction: Queries | undefined;
  now = new Date();

  constructor(real: Context['database']) {
    this.#real = real;
    const write: Context['database']['write'] = (work) => work(this.#transaction as Queries);
    // Reads must see what the open transaction has written.
    const database = Object.defineProperty({ ...real, write }, 'read', { get: () => this.#transaction });
    this.context = { database, clock: () => this.now };
    this.#store = new ReportStore(this.context);
  }

  async play(steps: Iterator<() => Promise<unknown>>): Promise<void> {
    for (let step = steps.next(); !step.done; ) {
      const deadline = Date.now() + TRANSACTION_MS;
      await this.#real.write(async (transaction) => {
        this.#transaction = transaction;
        for (; !step.done && Date.now() < deadline; step = steps.next()) await step.value();
      });
    }
  }

  async enrol(number: number): Promise<void> {
    const applicant = { facts: factsOf(number), sender: this.#senderOf(number), labels: [], tokenId: 'benchmark' };
    const { hostId: id, hostKey: key } = (await enrolHosts(this.context, [applicant])).get(applicant) as EnrolResponse;
    if (number % 20 === 0)
      await assignLabels({ ...SERVER, actor: 'benchmark' }, this.context, id, { tier: 'critical' });
    this.members.push({ number, id, key, sequence: 0, changes: 0 });
  }

  async deliverChanged(member: Member): Promise<void> {
    const { number, changes } = member;
    const json = JSON.stringify({ ...this.#nextEnvelope(member), ...contentOf(number, changes) });
    const report = parseReport(Buffer.from(json));
    await this.#store.store(member.id, this.#senderOf(number), report);
    this.#latest.set(member, { digest: report.digest, tmpfiles: report.tmpfiles && { hash: report.tmpfiles.hash } });
  }

  /** Its digest is that of the report before, which spares making and hashing the same lists millions of times. */
  async deliverUnchanged(member: Member): Promise<void> {
    const report = { ...(this.#latest.get(member) as ParsedReport), envelope: this.#nextEnvelope(member) };
    const receipt = await this.#store.store(member.id, this.#senderOf(member.number), report);
    if (receipt === 'needs-content') throw new Error('an unchanged report was not taken for one');
  }

  #nextEnvelope(member: Member): ParsedReport['envelope'] {
    member.sequence += 1;
    return envelopeOf(member.number, member.sequence, after(this.now, -chance(member.number, -6) * HOUR));
  }

  #senderOf(number: number): Sender {
    return { bootId: factsOf(number).bootId, arrivedAt: this.now.getTime() };
  }
}

function* history(player: Player, { hosts, days, scansADay }: Size): Generator<() => Promise<unknown>> {
  const rounds = days * scansADay;
  const start = after(new Date(), -days * DAY);
  player.now = start;
  for (let number = 0; number < hosts; number += 1) yield () => player.enrol(number);
  for (let round = 1; round <= rounds; round += 1) {
    player.now = after(start, (round * DAY) / scansADay);
    const [changed, unchanged]: [Member[], Member[]] = [[], []];
    for (const member of player.members) {
      const { number } = member;
      const changesNow = Math.ceil(chance(number, -7) * rounds) === round;
      if (round > 1 && isFaulty(number) && changesNow) member.changes += 1;
      else if (round > 1) {
        unchanged.push(member);
        continue;
      }
      changed.push(member);
    }
    for (const some of inSlices(changed, HOSTS_AT_ONCE / 10)) {
      yield () => Promise.all(some.map((member) => player.deliverChanged(member)));
    }
    while (unchanged.length > 0) {
      const some = unchanged.splice(0, HOSTS_AT_ONCE);
      yield () => Promise.all(some.map((member) => player.deliverUnchanged(member)));
    }
    if (round === Math.ceil(rounds / 3)) yield* waivers(player);
    if (round % (10 * scansADay) === 1) console.error(`${hosts} hosts: day ${Math.ceil(round / scansADay)} of ${days}`);
  }
}

/** For the rarest of the shared faults: about 1 finding in 100. */
function* waivers({ context }: Player): Generator<() => Promise<unknown>> {
  const expiresAt = after(new Date(), 180 * DAY).toISOString();
  for (let number = 104; number < 120; number += 1) {
    const { rule, path } = sharedFault(number);
    yield () =>
      createWaiver({ ...SERVER, actor: 'benchmark' }, context, {
        rule,
        path,
        reason: 'The vendor needs it',
        expiresAt,
      });
  }
}

/** Made once, and again when the migrations or the fleet's makeup change. */
export async function loadFleet(scratch: string, size: Size): Promise<Fleet> {
  const directory = join(scratch, `${size.hosts}-hosts-${size.days}-days`);
  const file = join(directory, 'fleet.json');
  const makeup = [readMigrations(MIGRATIONS, 'sqlite'), contentOf(0, 0), size];
  const stamp = contentHash(JSON.stringify(makeup));
  const kept = existsSync(file) && (JSON.parse(readFileSync(file, 'utf8')) as Fleet & { stamp: string });
  if (kept && kept.stamp === stamp) return { ...kept, directory };

  rmSync(directory, { recursive: true, force: true });
  const database = await openDatabase({ dataDirectory: directory, migrationsDirectory: MIGRATIONS });
  const player = new Player(database);
  await player.play(history(player, size));
  const context = appContext({ database });
  // A server would have stored each day of the trend as it ended.
  await pastDays(SERVER, context);
  const adminToken = await createToken(context, { role: 'admin' });
  await database.close();
  const fleet = { directory, adminToken, members: player.members };
  writeFileSync(file, JSON.stringify({ ...fleet, stamp }));
  return fleet;
}
