import { type AuditDigest, SEVERITY_WEIGHTS } from '@hierwatch/contracts';
import manifest from '../../../package.json' with { type: 'json' };
import type { PolicyPart } from '../../fleet/scans/policy-part.ts';
import { ControlOutcomes } from '../../views/controls/outcomes.ts';
import type { PastContext } from '../../views/overview/past.ts';
import { inBackground, readingAhead } from './background.ts';
import { ControlTally } from './control-tally.ts';
import type { DocumentWriter } from './document-writer.ts';
import { FindingTally } from './finding-tally.ts';
import { findingReader, toListedFinding } from './findings.ts';
import { compareEnds, earlierWeeks, findSubjects, fleetOf } from './fleet.ts';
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

/** `parts` has one for each host. */
function countPolicies(parts: PolicyPart[]): Record<string, number> {
  const hosts = new Map<string, number>();
  for (const { name, version, mode, problem } of parts.flatMap(({ policies }) => policies)) {
    const key = `${name}, ${version === undefined ? 'from the host' : `version ${version}`}`;
    if (mode === 'active' && !problem) hosts.set(key, (hosts.get(key) ?? 0) + 1);
  }
  return Object.fromEntries(hosts);
}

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
  const atEnd = subjects.flatMap((subject) => subject.atEnd ?? []);
  const outcomes = await ControlOutcomes.of(read, atEnd);
  const policies = atEnd.flatMap((host) => outcomes.partOf(host) ?? []);
  const controls = new ControlTally(outcomes);
  const rules = new RuleTally([...new Set(policies)].flatMap((part) => part.rules));
  const findings = new FindingTally(period, rules);
  const hosts = new HostTally(rules, controls);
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
          controls.addFinding(finding);
        }
        yield page.map((finding) => toListedFinding(finding, controls.controlsOf(finding.host, finding.rule)));
      }
      hosts.addBatch(batch, scans);
    }
  }

  // The database works these out meanwhile, one after the other, so that they take one connection.
  const past = inBackground(
    compareEnds(context, period, subjects).then(async (ends) => [ends, await earlierWeeks(context, period)] as const),
  );
  await document.addList('findings', talliedFindings());
  const waivers = reportWaivers([...inForce.values()], subjects, period);
  await document.addItems(
    'hosts',
    hosts.hosts.map((host) => ({ ...host, controls: controls.outcomesOf(host.id) })),
  );
  await document.addItems('allWaivers', waivers);
  const fleet = fleetOf(period.to, hosts.hosts);
  const [ends, weeks] = await past;
  return {
    fleet,
    ...ends,
    ...findings.totals,
    trend: [...weeks, fleet],
    closedOtherwise: findings.closedOtherwise,
    ...(await groups.lists((place) => document.readFinding(place))),
    ...controls.result(atEnd),
    rules: rules.result(),
    timeToFix: findings.timeToFix(),
    waivers: { total: waivers.length, items: waivers.slice(0, WAIVERS_SHOWN) },
    ...hosts.lists(),
    method: {
      serverVersion: manifest.version,
      silentAfterHours,
      weights: SEVERITY_WEIGHTS,
      ...hosts.method(),
      hostsByPolicy: countPolicies(policies),
    },
  };
}
