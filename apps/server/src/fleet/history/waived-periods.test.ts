import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { after, HOUR, MINUTE } from '../../platform/time.ts';
import { finding, RULE, report, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { createWaiver, revokeWaiver } from '../waivers/changes.ts';
import { recomputeComplianceSince } from './compliance.ts';

const PATTERNS = { '/a/x': ['/a/x'], '/a/*': ['/a/x', '/a/y'], '/**': ['/a/x', '/a/y', '/b'] };

const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ scan: fc.subarray(PATTERNS['/**']), hoursLate: fc.nat(4) }) },
  {
    weight: 3,
    arbitrary: fc.record({
      waive: fc.constantFrom(...Object.keys(PATTERNS)),
      scope: fc.constantFrom('fleet', 'host', 'label', 'label', 'other host'),
      minutes: fc.constantFrom(30, 60, 150, 240, 900),
    }),
  },
  { weight: 1, arbitrary: fc.record({ revoke: fc.nat(2) }) },
  { weight: 2, arbitrary: fc.record({ label: fc.boolean() }) },
);

test('every moment, past and present, is as a simple model has it', { timeout: 120_000 }, async () => {
  const server = await testServer();
  const other = await server.enrol('other');

  const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 12 }), async (steps) => {
    // All waivers of the run before have lapsed by then.
    const start = server.advance(16 * HOUR);
    const host = await server.enrol();
    const [scans, waivers, labels] = [[], [], []];
    const label = { hostId: host.id, name: 'env', value: 'test', assigned: true };
    const scopes = { host: { hostId: host.id }, label: { label: 'env=test' }, 'other host': { hostId: other.id } };

    const model = (at) => {
      const paths = scans.findLast((scan) => scan.at <= at)?.paths;
      const inScope = { fleet: true, host: true, label: labels.findLast((change) => change.at <= at)?.on };
      const active = waivers.filter(({ from, until, scope }) => from <= at && at < until && inScope[scope]);
      const waived = (paths ?? []).filter((path) => active.some(({ pattern }) => PATTERNS[pattern].includes(path)));
      const open = (paths ?? []).filter((path) => !waived.includes(path));
      const standing = { score: open.length > 0 ? 0 : 100, openMedium: open.length, waivedCount: waived.length };
      return { lists: [open, waived], standings: paths ? [standing] : [] };
    };
    const lists = (query) =>
      Promise.all(
        ['open', 'waived'].map(async (status) => {
          const { items } = await server.get('findings', { host: host.id, status, ...query });
          expect(items.every(({ waiver }) => (waiver !== null) === (status === 'waived'))).toBe(true);
          return items.map(({ path }) => path).sort();
        }),
      );

    for (const [index, each] of steps.entries()) {
      const now = server.advance();
      if ('scan' in each) {
        const at = new Date(Math.max(now - each.hoursLate * HOUR, after(scans.at(-1)?.at ?? start, 30 * MINUTE)));
        // The host claims the label for itself all along.
        const facts = { hostname: 'web-1', labels: { env: 'test' } };
        const rules = [ruleResult({ count: each.scan.length })];
        await host.deliver(report(at, { host: facts, rules, findings: each.scan.map((path) => finding(path)) }));
        scans.push({ at, paths: each.scan });
      } else if ('waive' in each) {
        const until = after(now, each.minutes * MINUTE);
        const request = { rule: RULE, path: each.waive, reason: 'Test', expiresAt: until.toISOString() };
        const id = await createWaiver({ ...SERVER, actor: 'admin' }, server, { ...request, ...scopes[each.scope] });
        waivers.push({ id, from: now, until, scope: each.scope, pattern: each.waive });
      } else if ('revoke' in each) {
        const active = waivers.filter(({ until }) => until > now);
        const waiver = active[each.revoke % active.length];
        if (waiver) await revokeWaiver({ ...SERVER, actor: 'admin' }, server, Object.assign(waiver, { until: now }).id);
      } else {
        await server.database.write(async (queries) => {
          await queries.hostLabel.deleteMany({ where: label });
          if (each.label) await queries.hostLabel.create({ data: label });
          await recomputeComplianceSince(queries, [{ hostId: host.id, at: now }]);
        });
        labels.push({ at: now, on: each.label });
      }
      // Not at every step: a request expires waivers, which each change must also do by itself.
      if (index % 3 === 2) expect(await lists({})).toEqual(model(now).lists);
    }

    const end = server.advance();
    expect(await lists({})).toEqual(model(end).lists);
    const stored = await server.database.read.host.findUnique({
      where: { id: host.id },
      include: { standings: { orderBy: { validFrom: 'asc' } } },
    });
    expect(stored).toMatchObject(model(end).standings[0] ?? { score: null });
    for (let at = start; at <= end; at = after(at, 30 * MINUTE)) {
      const inForce = stored.standings.filter(
        ({ validFrom, validUntil }) => validFrom <= at && !(validUntil && validUntil <= at),
      );
      expect(inForce).toMatchObject(model(at).standings);
      if (at.getUTCMinutes() === 0) expect(await lists({ at: at.toISOString() })).toEqual(model(at).lists);
    }
    const figures = stored.standings.map(({ openMedium, waivedCount }) => `${openMedium} ${waivedCount}`);
    expect(figures.filter((each, index) => each === figures[index - 1])).toEqual([]);
  });
  await fc.assert(property, { seed: 6, numRuns: 15, endOnFailure: true });
});
