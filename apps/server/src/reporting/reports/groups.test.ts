import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GroupTally } from './groups.ts';
import { rankGroupsPlainly } from './testing/plain-groups.ts';

test('one pass that keeps only the leaders ranks groups as a sort of them all does', async () => {
  const sighting = fc.record({
    rule: fc.constantFrom('a', 'b'),
    path: fc.nat(14).map((number) => `/${number}`),
    severity: fc.constantFrom('high', 'medium', 'low'),
    firstSeenAt: fc.nat(6),
    end: fc.constantFrom(
      ['open', null],
      ['open', null],
      ['waived', null],
      ['resolved', 'fixed'],
      ['resolved', 'retired'],
    ),
  });
  const fleets = fc.array(fc.array(sighting, { maxLength: 40, size: 'max' }), { maxLength: 8 });
  const period = { from: new Date(3), to: new Date(9), label: null };
  await fc.assert(
    fc.asyncProperty(fleets, async (fleet) => {
      const findings = fleet.flatMap((own, host) =>
        own.map(({ end: [status, resolution], ...rest }, index) => ({
          ...rest,
          ...{ status, resolution, host: { id: `${host}`, name: `web-${host}` }, fix: { advice: `${host}.${index}` } },
        })),
      );
      const shared = findings.filter((one) =>
        findings.some(({ path, host }) => path === one.path && host.id !== one.host.id),
      );
      const tally = new GroupTally(period, new Set(shared.map(({ path }) => path)));
      for (const finding of findings) tally.add(finding);
      const listed = findings.map((each) => ({ ...each, firstSeenAt: new Date(each.firstSeenAt).toISOString() }));
      expect(await tally.lists(async (place) => listed[place])).toMatchObject(rankGroupsPlainly(listed, period.from));
    }),
    { seed: 8, numRuns: 150 },
  );
});
