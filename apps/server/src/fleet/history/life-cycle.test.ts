import { escapeBytes } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { finding, gap, report, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { reconcile } from './life-cycle.ts';

// The model knows a path as a list of raw names, and orders paths with Buffer.compare. Escaped, some of these sort differently.
const NAMES = ['a', 'ab', 'a-', '\x01', '\xff', '\xc3\xa9'];
const RULES = ['one', 'two'];

const place = fc.array(fc.constantFrom(...NAMES), { maxLength: 2 });
const fault = fc.record({
  rule: fc.constantFrom(...RULES),
  names: place,
  discriminator: fc.constantFrom(undefined, undefined, 'mode'),
  severity: fc.constantFrom('high', 'low'),
  message: fc.constantFrom('this', 'that'),
  exempt: fc.constantFrom(false, false, false, true),
});
const ruleRun = fc.record({
  mode: fc.constantFrom('runs', 'runs', 'runs', 'runs', 'absent', 'disabled', 'not-applicable'),
  cut: fc.option(place, { freq: 2 }),
});
const raw = (names) => Buffer.from(`/${names.join('/')}`, 'latin1');
const text = (names) => escapeBytes(raw(names).toString('latin1'));
const key = (item) => `${item.rule} ${item.path ?? text(item.names)} ${item.discriminator ?? ''}`;
const within = (names, top) => top.every((name, index) => names[index] === name);

// The same few faults come and go, so that scans often meet what earlier ones opened.
const history = fc.uniqueArray(fault, { selector: key, minLength: 1, maxLength: 8 }).chain((faults) =>
  fc.array(
    fc.record({
      faults: fc
        .tuple(fc.subarray(faults), fault)
        .map(([present, { severity, message, exempt }]) =>
          present.map((each, index) => (index === 0 ? { ...each, severity, message, exempt } : each)),
        ),
      runs: fc.record({ one: ruleRun, two: ruleRun }),
      gaps: fc.array(fc.record({ names: place, rules: fc.option(fc.subarray(RULES), { nil: undefined }) }), {
        maxLength: 1,
      }),
      skipped: fc.array(place, { maxLength: 1 }),
    }),
    { minLength: 2, maxLength: 6 },
  ),
);

/** What a scan of this world learns about one place. */
function sight(world, { rule, names }) {
  const { mode, cut } = world.runs[rule];
  if (mode === 'absent') return 'blind';
  if (mode === 'disabled') return 'disabled';
  if (world.gaps.some((hole) => within(names, hole.names) && (hole.rules ?? RULES).includes(rule))) return 'blind';
  if (mode === 'runs' && cut && Buffer.compare(raw(names), raw(cut)) >= 0) return 'blind';
  if (world.skipped.some((top) => within(names, top))) return 'excluded';
  return mode === 'runs' ? 'seen' : mode;
}

function scanOf(world) {
  const seen = world.faults.filter((each) => sight(world, each) === 'seen');
  const findings = seen.filter(({ exempt }) => !exempt).map(({ names, exempt, ...rest }) => finding(text(names), rest));
  const rules = RULES.filter((id) => world.runs[id].mode !== 'absent').map((id) => {
    const { mode, cut } = world.runs[id];
    if (mode !== 'runs') return ruleResult({ id, status: 'not-applicable', disabled: mode === 'disabled' });
    return ruleResult({
      id,
      count: findings.filter(({ rule }) => rule === id).length,
      unlistedFrom: cut ? text(cut) : undefined,
    });
  });
  return {
    findings,
    rules,
    gaps: world.gaps.map((hole) => gap(text(hole.names), hole.rules)),
    skipped: world.skipped.map((names) => ({ path: text(names), reason: 'excluded', message: '' })),
    exempted: seen
      .filter(({ exempt }) => exempt)
      .map(({ rule, names, discriminator }) => ({ rule, path: text(names), discriminator, reason: '' })),
  };
}

function step(model, world) {
  const open = new Map(model.open);
  const closed = [...model.closed];
  for (const [id, known] of model.open) {
    const view = sight(world, known);
    const present = world.faults.find((each) => key(each) === id);
    if (view === 'blind' || (view === 'seen' && present && !present.exempt)) continue;
    open.delete(id);
    closed.push(`${id} ${view !== 'seen' ? view : present ? 'exempted' : 'fixed'}`);
  }
  for (const each of world.faults) if (sight(world, each) === 'seen' && !each.exempt) open.set(key(each), each);
  return { open, closed };
}

const describeOpen = (items) => [...items].map((item) => `${key(item)} ${item.severity} ${item.message}`).sort();
const describeClosed = (item, resolution) => `${key(item)} ${resolution}`;

test('findings open and close as a model of the host says, and a repeated scan changes nothing', () => {
  const resolutions = new Set();
  fc.assert(
    fc.property(history, (worlds) => {
      let model = { open: new Map(), closed: [] };
      let open = [];
      const closed = [];
      for (const world of worlds) {
        const scan = scanOf(world);
        const reported = scan.findings.map((each) => ({ ...each, evidenceHash: each.message }));
        const changes = reconcile(open, reported, scan);
        const gone = [...changes.closed, ...changes.revised].map((change) => change.open);
        open = [
          ...open.filter((each) => !gone.includes(each)),
          ...changes.revised.map((change) => change.reported),
          ...changes.opened,
        ];
        closed.push(...changes.closed.map((change) => describeClosed(change.open, change.resolution)));
        for (const change of changes.closed) resolutions.add(change.resolution);

        model = step(model, world);
        expect(describeOpen(open)).toEqual(describeOpen(model.open.values()));
        expect(closed.toSorted()).toEqual(model.closed.toSorted());
        expect(describeOpen([...reported, ...changes.unseen])).toEqual(describeOpen(open));
        expect(reconcile(open, reported, scan)).toMatchObject({ opened: [], revised: [], closed: [] });
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
  expect([...resolutions].sort()).toEqual(['disabled', 'excluded', 'exempted', 'fixed', 'not-applicable']);
});

test('the API gives the model’s state for every past moment', async () => {
  const server = await testServer();
  await fc.assert(
    fc.asyncProperty(history, async (worlds) => {
      const host = await server.enrol();
      let model = { open: new Map(), closed: [] };
      const moments = [];
      for (const world of worlds) {
        const at = server.advance();
        moments.push({ at: new Date(at.getTime() - 1), model });
        await host.deliver(report(at, scanOf(world)));
        model = step(model, world);
        moments.push({ at, model });
      }
      for (const moment of moments) {
        const list = async (query) =>
          (await server.get('findings', { host: host.id, at: moment.at.toISOString(), ...query })).items;
        const open = [...moment.model.open.values()];
        expect(describeOpen(await list({}))).toEqual(describeOpen(open));
        expect(describeOpen(await list({ severity: 'high' }))).toEqual(
          describeOpen(open.filter(({ severity }) => severity === 'high')),
        );
        const resolved = await list({ status: 'resolved' });
        expect(resolved.map((item) => describeClosed(item, item.resolution)).sort()).toEqual(
          moment.model.closed.toSorted(),
        );
      }
      const { high, low } = (await server.get(`hosts/${host.id}`)).openFindings;
      expect(high + low).toBe(model.open.size);
    }),
    { seed: 2, numRuns: 25 },
  );
});

test('a rule that is incomplete without saying where closes nothing', () => {
  const open = [{ ...finding('/srv/a'), evidenceHash: '' }];
  const scan = report(new Date(), { rules: [ruleResult({ status: 'incomplete' })] });
  expect(reconcile(open, [], scan)).toMatchObject({ closed: [], unseen: open });
});

test('a place that only another rule skipped does not turn a fix into an exclusion', () => {
  const rules = ['ages', 'modes'].map((id) => ({ id, status: 'pass', severity: 'low', count: 0 }));
  const open = rules.map(({ id }) => ({ rule: id, path: '/nfs/a', severity: 'low', evidenceHash: '' }));
  const skipped = [{ path: '/nfs', reason: 'entries-only', message: '', rules: ['ages'] }];
  const { closed } = reconcile(open, [], { rules, gaps: [], skipped, exempted: [] });
  expect(closed.map(({ resolution }) => resolution)).toEqual(['excluded', 'fixed']);
});
