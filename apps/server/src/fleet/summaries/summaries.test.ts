import { FINDING_STATUSES, SEVERITIES } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { after, HOUR, MINUTE } from '../../platform/time.ts';
import { finding, RULE, report, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { listFindingGroups } from '../../views/finding-groups/queries.ts';
import { fleetAt } from '../../views/overview/past.ts';
import { pastDays } from '../../views/overview/trend.ts';
import { deleteResolvedFindings } from '../history/findings.ts';
import { createWaiver, revokeWaiver } from '../waivers/changes.ts';
import { lowestIdSince, summariseActivity } from './activity.ts';
import { groupBy, recountActivity, recountGroups, recountLabels, recountRules, statusOf } from './testing/recount.ts';

const RULES = [RULE, 'other-rule'];
const PATHS = ['/a/x', '/a/y', `/b/${'long'.repeat(1000)}`];
const silentAfterHours = 30;

const which = fc.nat(2);
const findings = fc.uniqueArray(
  fc.record({
    rule: fc.constantFrom(...RULES),
    path: fc.constantFrom(...PATHS),
    discriminator: fc.constantFrom('1', '2'),
    severity: fc.constantFrom(...SEVERITIES),
  }),
  { selector: ({ rule, path, discriminator }) => rule + path + discriminator, maxLength: 9, size: 'max' },
);
const labels = fc.constantFrom({}, { env: 'a' }, { env: 'b', site: 'a' });
const kind = (name, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(name), which, minutes: fc.constantFrom(1, 37, 600), ...fields }),
});
const step = fc.oneof(
  kind('scan', 8, { findings, labels, hoursLate: fc.constantFrom(0, 0, 3, 20) }),
  kind('waive', 3, { path: fc.constantFrom('/a/x', '/**'), scope: fc.nat(2), hours: fc.constantFrom(1, 15) }),
  kind('revoke', 1),
  kind('label', 2, { labels }),
  kind('replace', 2, { findings, retire: fc.boolean(), adopt: fc.boolean() }),
  kind('clone', 1, { findings }),
  kind('delete', 1),
);

async function fleet() {
  const server = await testServer({ silentAfterHours });
  const { read } = server.database;
  const start = server.clock();
  const enrol = async () => {
    const host = await server.enrol();
    return { ...host, original: host.machine('original', 'board') };
  };
  const hosts = [await enrol(), await enrol(), await enrol()];
  let clones = 0;

  async function scan(machine, { findings, labels = {}, hoursLate = 0 }) {
    const answer = await machine.deliver(
      report(after(server.advance(MINUTE), -hoursLate * HOUR), {
        host: { hostname: 'web-1', labels },
        findings: findings.map((each) => finding(each.path, each)),
        rules: RULES.map((id) => ruleResult({ id, count: findings.filter(({ rule }) => rule === id).length })),
      }),
    );
    expect(answer).toHaveProperty('outcome');
  }

  async function admin(method, path, payload?) {
    const response = await server.asAdmin(method, path, payload);
    expect(response.statusCode, response.body).toBe(200);
  }

  const actions = {
    scan: (step) => scan(hosts[step.which].original, step),
    waive({ which, path, scope, hours }) {
      const expiresAt = after(server.clock(), hours * HOUR).toISOString();
      const within = [{}, { hostId: hosts[which].id }, { label: 'env=a' }][scope];
      return createWaiver({ ...SERVER, actor: 'ann' }, server, {
        rule: RULE,
        path,
        reason: 'Test',
        expiresAt,
        ...within,
      });
    },
    async revoke() {
      const where = { revokedAt: null, expiresAt: { gt: server.clock() } };
      const waiver = await read.waiver.findFirst({ where, orderBy: { createdAt: 'asc' } });
      if (waiver) await revokeWaiver({ ...SERVER, actor: 'ann' }, server, waiver.id);
    },
    label: ({ which, labels }) => admin('PUT', `hosts/${hosts[which].id}/labels`, { labels }),
    async replace(step) {
      const previous = hosts[step.which];
      const retire = () => admin('POST', `hosts/${previous.id}/retire`);
      if (step.retire) await retire();
      server.advance(step.minutes * MINUTE);
      const host = await enrol();
      hosts[step.which] = host;
      await scan(host.original, step);
      if (!step.retire && step.which === 0) await retire();
      await check();
      if (step.adopt) await admin('POST', `hosts/${host.id}/adopt`, { previousHostId: previous.id });
    },
    async clone(step) {
      const { machine, original } = hosts[step.which];
      await original.checkIn();
      server.advance();
      await scan(machine(`copy-${++clones}`, 'board'), step);
      server.advance(step.minutes * MINUTE);
      await check();
      expect(await original.checkIn()).toHaveProperty('scanRequest');
    },
    async delete({ which }) {
      const ids = (await read.finding.findMany()).map(({ id }) => id).filter((id) => id % 3 !== which);
      await server.database.write((queries) => deleteResolvedFindings(queries, ids));
    },
  };

  async function check() {
    // A request applies the expiry of waivers.
    const { items: tallies } = await server.get('rule-tallies');
    const all = await read.finding.findMany({ orderBy: { id: 'asc' } });
    expect(all.map(({ status }) => status)).toEqual(all.map(statusOf));
    expect(tallies).toEqual(recountRules(all));
    for (const status of FINDING_STATUSES) {
      for (const severity of [undefined, ...SEVERITIES]) {
        const chosen = all.filter((each) => each.status === status && each.severity === (severity ?? each.severity));
        const { items } = await listFindingGroups(SERVER, server, { status, severity, limit: 100 });
        expect(items, `${status} ${severity}`).toMatchObject(recountGroups(chosen));
      }
    }
    const open = all.filter(({ status }) => status === 'open');
    const failing = groupBy(open, ({ hostId, rule }) => hostId + rule).map(
      (own) => `${own[0].hostId} ${own[0].rule} ${own.length}`,
    );
    const stored = (await read.failingRule.findMany()).map(({ hostId, rule, open }) => `${hostId} ${rule} ${open}`);
    expect(stored.sort()).toEqual(failing.sort());

    for (const from of [start, after(server.clock(), -MINUTE), after(server.clock(), -650 * MINUTE)]) {
      expect(await summariseActivity(SERVER, read, from)).toEqual(recountActivity(all, from));
      const first = open.find(({ firstSeenAt }) => firstSeenAt >= from);
      expect((await lowestIdSince(read, from)) ?? Infinity).toBeLessThanOrEqual(first?.id ?? Infinity);
    }
    const inUse = await read.hostLabel.findMany({ where: { host: { retiredAt: null } } });
    expect((await server.get('labels')).items).toEqual(recountLabels(inUse));

    const context = { ...server, silentAfterHours };
    for (const day of (await pastDays(SERVER, context)).filter(({ at }) => new Date(at) >= start))
      expect(day).toEqual(await fleetAt(SERVER, context, new Date(day.at)));
  }

  return async (steps) => {
    for (const each of steps) {
      server.advance(each.minutes * MINUTE);
      await actions[each.kind](each);
      await check();
    }
  };
}

test('after every change, each summary is what a recount gives', { timeout: 120_000 }, async () => {
  const property = fc.asyncProperty(fc.array(step, { minLength: 30, maxLength: 30 }), async (steps) =>
    (await fleet())(steps),
  );
  await fc.assert(property, { seed: 8, numRuns: 3, endOnFailure: true });
});

test('a waiver over many hosts moves their findings between groups, and back', async () => {
  const server = await testServer();
  for (let number = 0; number < 23; number += 1) {
    const findings = [finding('/a'), finding('/a', { rule: RULES[1] }), finding(`/b/${number}`)];
    await (await server.enrol()).scan({ findings, host: { hostname: 'web-1' } });
  }
  const groups = async (status) => {
    const findings = await server.database.read.finding.findMany({ where: { status }, orderBy: { id: 'asc' } });
    expect((await server.get('finding-groups', { status })).items).toMatchObject(recountGroups(findings));
    return findings.length;
  };
  const expiresAt = after(server.advance(), HOUR).toISOString();
  await createWaiver({ ...SERVER, actor: 'ann' }, server, { rule: RULE, path: '/**', reason: 'Test', expiresAt });
  expect([await groups('open'), await groups('waived')]).toEqual([23, 46]);
  server.advance();
  await server.get('fleet');
  expect([await groups('open'), await groups('waived')]).toEqual([69, 0]);
});
