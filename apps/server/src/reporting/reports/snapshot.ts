import { type AuditDigest, SEVERITY_WEIGHTS } from '@hierwatch/contracts';
import manifest from '../../../package.json' with { type: 'json' };
import type { PastContext } from '../../views/overview/past.ts';
import { inBackground, readingAhead } from './background.ts';
import type { DocumentWriter } from './document-writer.ts';
import { FindingTally } from './finding-tally.ts';
import { findingReader, toListedFinding } from './findings.ts';
import { earlierWeeks, findSubjects, fleetOf, pastFleet } from './fleet.ts';
import { GroupTally } from './groups.ts';
import { HostTally } from './host-tally.ts';
import type { Period } from './period.ts';
import { RuleTally } from './rule-tally.ts';
import { readScans } from './scans.ts';
import { findSharedPathKeys, findUnresolvedIds } from './statements.ts';
import { reportWaivers, waiversInForce } from './waivers.ts';

const HOSTS_PER_BATCH = 50;
const WAIVERS_SHOWN = 200;

export type Figures = Omit<
  AuditDigest,
  'formatVersion' | 'id' | 'from' | 'to' | 'timeZone' | 'label' | 'createdAt' | 'createdBy' | 'demo'
>;

/** Stores the report's complete lists, and returns the figures that sum them up. */
export async function takeSnapshot(
  context: PastContext,
  document: DocumentWriter,
  period: Period,
  signal?: AbortSignal,
): Promise<Figures> {
  const { database, silentAfterHours } = context;
  const { read } = database;
  const subjects = await findSubjects(context, period);
  const inForce = await waiversInForce(read, period.to);
  const readFindings = findingReader(read, period, inForce);
  const rules = new RuleTally();
  const findings = new FindingTally(period, rules);
  const hosts = new HostTally(rules);
  const groups = new GroupTally(period, await findSharedPathKeys(read));

  async function* talliedFindings(): AsyncGenerator<object[]> {
    const batches = readingAhead(subjects, HOSTS_PER_BATCH, async (batch) => {
      const hostIds = batch.map(({ id }) => id);
      return [await findUnresolvedIds(read, hostIds, period.from), await readScans(read, hostIds, period)] as const;
    });
    for await (const [batch, [wanted, scans]] of batches) {
      signal?.throwIfAborted();
      for await (const page of readFindings(batch, wanted)) {
        for (const finding of page) {
          findings.add(finding);
          hosts.addFinding(finding);
          groups.add(finding);
        }
        yield page.map(toListedFinding);
      }
      hosts.addBatch(batch, scans);
    }
  }

  // The database works these out meanwhile, one after the other, so that they take one connection.
  const past = inBackground(
    pastFleet(context, period.from, period.label).then(
      async (start) => [start, await earlierWeeks(context, period)] as const,
    ),
  );
  await document.addList('findings', talliedFindings());
  const waivers = reportWaivers([...inForce.values()], subjects, period);
  await document.addItems('hosts', hosts.hosts);
  await document.addItems('allWaivers', waivers);
  const fleet = fleetOf(period.to, hosts.hosts);
  const [previous, weeks] = await past;
  return {
    fleet,
    previous,
    ...findings.totals,
    trend: [...weeks, fleet],
    closedOtherwise: findings.closedOtherwise,
    ...(await groups.lists((place) => document.readFinding(place))),
    rules: rules.result(),
    timeToFix: findings.timeToFix(),
    waivers: { total: waivers.length, items: waivers.slice(0, WAIVERS_SHOWN) },
    ...hosts.lists(),
    method: { serverVersion: manifest.version, silentAfterHours, weights: SEVERITY_WEIGHTS, ...hosts.method() },
  };
}
