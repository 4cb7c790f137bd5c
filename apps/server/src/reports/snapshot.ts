import { setImmediate as nextTurn } from 'node:timers/promises';
import { type AuditDigest, SEVERITY_WEIGHTS } from '@hierwatch/contracts';
import manifest from '../../package.json' with { type: 'json' };
import type { HistoryContext } from '../overview/past.ts';
import type { DocumentWriter } from './document-writer.ts';
import { findingJson } from './finding-json.ts';
import { FindingTally } from './finding-tally.ts';
import { periodFindings } from './findings.ts';
import { earlierWeeks, findSubjects, fleetOf, pastFleet } from './fleet.ts';
import { GroupTally } from './groups.ts';
import { HostTally } from './host-tally.ts';
import type { Period } from './period.ts';
import { RuleTally } from './rule-tally.ts';
import { reportWaivers, waiversInForce } from './waivers.ts';

const HOSTS_PER_BATCH = 50;
const WAIVERS_SHOWN = 200;

type Figures = Omit<
  AuditDigest,
  'formatVersion' | 'id' | 'from' | 'to' | 'timeZone' | 'label' | 'createdAt' | 'createdBy' | 'demo'
>;

/** Stores the report's complete lists, and gives the figures that sum them up. */
export async function takeSnapshot(
  context: HistoryContext,
  document: DocumentWriter,
  period: Period,
  signal?: AbortSignal,
): Promise<Figures> {
  const { database, silentAfterHours } = context;
  const { read } = database;
  const subjects = await findSubjects(context, period);
  const inForce = await waiversInForce(read, period.to);
  const rules = new RuleTally();
  const findings = new FindingTally(period, rules);
  const hosts = new HostTally(period, rules);
  const groups = new GroupTally(period, subjects.length);

  async function* talliedFindings(): AsyncGenerator<string[]> {
    for (let start = 0; start < subjects.length; start += HOSTS_PER_BATCH) {
      await nextTurn();
      signal?.throwIfAborted();
      const batch = subjects.slice(start, start + HOSTS_PER_BATCH);
      for await (const page of periodFindings(read, batch, period, inForce)) {
        for (const finding of page) {
          findings.add(finding);
          hosts.addFinding(finding);
          groups.add(finding);
        }
        yield page.map(findingJson);
      }
      await hosts.addBatch(read, batch);
    }
  }

  await document.addList('findings', talliedFindings());
  const waivers = reportWaivers([...inForce.values()], subjects, period);
  await document.addItems('hosts', hosts.hosts);
  await document.addItems('allWaivers', waivers);
  const fleet = fleetOf(period.to, hosts.hosts);
  return {
    fleet,
    previous: await pastFleet(context, period.from, period.label),
    ...findings.totals,
    trend: [...(await earlierWeeks(context, period)), fleet],
    closedOtherwise: findings.closedOtherwise,
    ...(await groups.lists((place) => document.readFinding(place))),
    rules: rules.result(),
    timeToFix: findings.timeToFix(),
    waivers: { total: waivers.length, items: waivers.slice(0, WAIVERS_SHOWN) },
    ...hosts.lists(),
    method: { serverVersion: manifest.version, silentAfterHours, weights: SEVERITY_WEIGHTS, ...hosts.method() },
  };
}
