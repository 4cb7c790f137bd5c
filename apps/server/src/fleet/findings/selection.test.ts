import { FINDING_STATUSES, SEVERITIES } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import { after, DAY } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { everyFindingGroup } from '../../views/finding-groups/queries.ts';
import { tallyGroupsOfFew } from '../summaries/group-statements.ts';
import { recountGroups } from '../summaries/testing/recount.ts';
import { createWaiver } from '../waivers/changes.ts';
import { listFindings } from './queries.ts';

const RULES = [RULE, 'other-rule'];
/** Longer than an index holds. */
const DEEP = `/deep/${'d'.repeat(250)}`;

/** The last host's findings lie beyond the window in which a filter is first tried. */
async function fleet() {
  const server = await testServer();
  const moments = [];
  for (const [number, own] of [330, 12, 12].entries()) {
    const host = await server.enrol();
    const paths = [
      ...Array.from({ length: own }, (_, file) => `/own-${number}/${file}`),
      ...Array.from({ length: 6 }, (_, file) => `/shared/${file}`),
      ...(number > 0 ? [DEEP, `${DEEP}/needle`, `${DEEP}-beside`] : []),
    ];
    const all = paths.map((path, place) =>
      finding(path, {
        rule: RULES[place % 2],
        severity: number === 0 && place < own ? 'low' : SEVERITIES[(place + (place % 2) * number) % 3],
      }),
    );
    const facts = { hostname: `host-${number}`, labels: { place: number === 0 ? 'first' : 'later' } };
    await host.scan({ host: facts, findings: all });
    moments.push(server.clock());
    await host.scan({ host: facts, findings: all.filter((_, place) => place % 5 > 1) });
  }
  const expiresAt = after(server.advance(), DAY).toISOString();
  await createWaiver({ ...SERVER, actor: 'ann' }, server, { rule: RULE, path: '/shared/*', reason: 'Test', expiresAt });
  const include = { host: { include: { labels: true } }, waivedPeriods: true };
  const rows = await server.database.read.finding.findMany({ include, orderBy: { id: 'asc' } });
  return { server, rows, moments: [...moments, server.advance()].map((moment) => moment.toISOString()) };
}

function statusAt({ status, firstSeenAt, resolvedAt, waivedPeriods }, at) {
  if (!at) return status;
  if (firstSeenAt > at) return undefined;
  if (resolvedAt && resolvedAt <= at) return 'resolved';
  return waivedPeriods.some(({ validFrom }) => validFrom <= at) ? 'waived' : 'open';
}

function matches(row, { status, rule, severity, label, q, under, firstSeenFrom, at }) {
  return (
    statusAt(row, at && new Date(at)) === status &&
    row.rule === (rule ?? row.rule) &&
    row.severity === (severity ?? row.severity) &&
    (!label || label === `place=${row.host.labels[0].value}`) &&
    row.path.includes(q ?? '') &&
    (!under || `${row.path}/`.startsWith(`${under}/`)) &&
    row.firstSeenAt >= new Date(firstSeenFrom ?? 0)
  );
}

const sometimes = (...values) => fc.oneof(fc.constant(undefined), fc.constant(undefined), fc.constantFrom(...values));
const shared = {
  status: fc.constantFrom('open', ...FINDING_STATUSES),
  rule: sometimes(...RULES),
  severity: sometimes(...SEVERITIES),
  q: sometimes('needle', 'own-2', 'shared', '/1'),
};

test('a list holds what its filters say', { timeout: 120_000 }, async () => {
  const { server, rows, moments } = await fleet();

  const filters = fc.record({
    ...shared,
    label: sometimes('place=first', 'place=later'),
    under: sometimes('/own-2', '/deep', DEEP),
    firstSeenFrom: sometimes(...moments),
    at: sometimes(...moments),
    order: sometimes('oldest', 'newest'),
  });
  const lists = fc.asyncProperty(filters, async (query) => {
    const wanted = rows.filter((row) => matches(row, query));
    if (query.order && query.status === 'resolved') wanted.sort((a, b) => a.resolvedAt - b.resolvedAt);
    if (query.order === 'newest') wanted.reverse();
    const ids = [];
    let cursor: string | undefined;
    do {
      const page = await listFindings(SERVER, server, { ...query, limit: 1, cursor });
      ids.push(...page.items.map(({ id }) => Number(id)));
      cursor = page.nextCursor;
    } while (cursor && ids.length < 3);
    expect(ids).toEqual(wanted.slice(0, 3).map(({ id }) => id));
  });
  await fc.assert(lists, { seed: 8, numRuns: 200 });

  const groups = fc.asyncProperty(fc.record(shared), fc.constantFrom(2, 5), async (filters, size) => {
    const query = { ...filters, label: 'place=later' };
    // Paths that an index cuts short alike have no order among themselves.
    const cut = (group) => ({ ...group, path: group.path.slice(0, 200), example: undefined, assignees: [], notes: [] });
    const wanted = recountGroups(rows.filter((row) => matches(row, query)));
    const found = [];
    for await (const page of everyFindingGroup(SERVER, server, query, size)) found.push(...page);
    expect(found.map(cut)).toEqual(wanted.map(cut));
    const examples = found.map(({ example }) => Number(example.id));
    expect(examples.toSorted()).toEqual(wanted.map(({ example }) => Number(example.id)).sort());

    const label = hostSetOf(SERVER, query.label);
    const [last] = await tallyGroupsOfFew(server.database.read, filters, label, { limit: 1 });
    const rest = await tallyGroupsOfFew(server.database.read, filters, label, { limit: 100, last });
    expect([last ?? [], rest].flat().map(({ exampleId }) => exampleId)).toEqual(examples);
  });
  await fc.assert(groups, { seed: 8, numRuns: 40 });
});
