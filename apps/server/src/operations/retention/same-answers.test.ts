// Two servers live through the same events, and one of them is pruned along the way.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { readHorizon } from '../../fleet/history/horizon.ts';
import { assignLabels, retireHost } from '../../fleet/hosts/management.ts';
import { createWaiver } from '../../fleet/waivers/changes.ts';
import { after, DAY, HOUR, MINUTE } from '../../platform/time.ts';
import { finding, gap, RULE, report } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { fleetAt, hostStatesAt } from '../../views/overview/past.ts';
import { pruneBefore } from './prune.ts';

const PATHS = ['/a', '/b', '/c', '/d'];
const KINDS = { scan: 12, late: 3, again: 2, reboot: 1, waive: 2, label: 1, adopt: 1, retire: 1, prune: 3 };

const events = fc.array(
  fc.record({
    kind: fc.oneof(...Object.entries(KINDS).map(([kind, weight]) => ({ arbitrary: fc.constant(kind), weight }))),
    host: fc.nat(2),
    hours: fc.constantFrom(1, 24, 200, 700),
    severities: fc.tuple(...PATHS.map(() => fc.constantFrom(null, null, 'low', 'medium', 'high'))),
    hasGap: fc.constantFrom(false, false, true),
    pick: fc.nat(50),
  }),
  { minLength: 50, maxLength: 60 },
);

async function play(story, isPruned: boolean) {
  const server = await testServer();
  let enrolled = 0;
  async function enrol() {
    const name = `web-${enrolled++}`;
    return { ...(await server.enrol(name)), name, boot: 0, sent: [], last: server.clock() };
  }
  const hosts = [await enrol(), await enrol(), await enrol()];
  const prune = () => pruneBefore(server, after(server.clock(), -90 * DAY));

  for (const [index, { kind, host: which, hours, severities, hasGap, pick }] of story.entries()) {
    const now = server.advance(hours * HOUR);
    const host = hosts[which];
    async function scan(sender, at: Date) {
      const findings = PATHS.flatMap((path, place) =>
        severities[place] ? finding(path, { severity: severities[place] }) : [],
      );
      const rest = {
        host: { hostname: sender.name },
        sequence: sender.sent.length + 1,
        gaps: hasGap ? [gap('/a')] : [],
      };
      const made = report(at, { ...rest, findings: findings.filter(({ path }) => !hasGap || path !== '/a') });
      expect(await sender.machine(`boot-${sender.name}-${sender.boot}`).deliver(made)).toMatchObject({
        outcome: 'applied',
      });
      sender.sent.push(made);
      sender.last = at;
    }

    if (kind === 'scan') await scan(host, now);
    if (kind === 'late') await scan(host, after(host.last, MINUTE));
    if (kind === 'again' && host.sent.length > 0) {
      const answer = await host.machine(`boot-${host.name}-${host.boot}`).deliver(host.sent[pick % host.sent.length]);
      expect(answer.outcome).toMatch(/^(duplicate|superseded)$/);
    }
    if (kind === 'reboot') host.boot += 1;
    if (kind === 'label')
      await assignLabels({ ...SERVER, actor: 'admin' }, server, host.id, pick % 2 ? {} : { env: 'prod' });
    if (kind === 'waive') {
      const expiresAt = after(now, (pick * 3 + 1) * DAY + index * MINUTE).toISOString();
      const scope = hasGap ? { label: 'env=prod' } : {};
      await createWaiver(
        SERVER,
        server,
        { rule: RULE, path: PATHS[pick % 4], reason: 'Needed', expiresAt, ...scope },
        'operator',
      );
    }
    if (kind === 'retire') await retireHost({ ...SERVER, actor: 'admin' }, server, host.id);
    if (kind === 'retire' || kind === 'adopt') hosts[which] = await enrol();
    if (kind === 'adopt') {
      await scan(hosts[which], server.advance());
      const answer = await server.asAdmin('POST', `hosts/${hosts[which].id}/adopt`, { previousHostId: host.id });
      expect(answer.statusCode, answer.body).toBeLessThan(300);
    }
    if (kind === 'prune' && isPruned) await prune();
  }
  return { server, prune };
}

async function answersFrom(server, horizon: Date) {
  const context = { ...server, silentAfterHours: 48 };
  const now = server.clock();
  const scans = (await server.get('scans', { limit: '200' })).items.filter(
    ({ outcome, scannedAt }) => outcome === 'applied' && new Date(scannedAt) >= horizon,
  );
  // A scan that is delivered again after pruning takes up an id.
  const withoutIds = ({ from, to, ...rest }) => ({ ...rest, from: from?.scannedAt, to: to.scannedAt });
  const answers: unknown[] = [
    await server.get('fleet'),
    (await server.get('findings', { status: 'resolved', resolvedFrom: horizon.toISOString(), limit: '200' })).items,
  ];
  for (const { id } of scans) answers.push(withoutIds(await server.get(`scans/${id}/difference`)));
  for (const at of [
    horizon,
    after(horizon, DAY),
    ...scans.slice(-5).map(({ scannedAt }) => new Date(scannedAt)),
    now,
  ]) {
    answers.push(await hostStatesAt(SERVER, context, at), await fleetAt(SERVER, context, at));
    for (const status of ['open', 'waived'])
      answers.push(await server.get('findings', { status, at: at.toISOString() }));
  }
  for (const period of [{ to: after(horizon, 7 * DAY) }, { to: now }, { to: now, label: 'env=prod' }]) {
    const made = await server.asAdmin('POST', 'audit-reports', { from: horizon, ...period });
    const { trend, createdBy, ...json } = await server.get(`audit-reports/${made.json().id}/json`);
    const inside = trend.filter(({ at, hosts }) => new Date(at) >= horizon && hosts > 0);
    answers.push({ ...json, inside });
  }
  return JSON.parse(JSON.stringify(answers).replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'id'));
}

test('every answer inside the horizon is what it would have been without pruning', { timeout: 240_000 }, async () => {
  const deleted = { scan: 0, finding: 0, findingRevision: 0, standing: 0, scanPart: 0 };
  await fc.assert(
    fc.asyncProperty(events, async (story) => {
      const [whole, pruned] = [await play(story, false), await play(story, true)];
      const horizon = after(whole.server.clock(), -90 * DAY);
      const expected = await answersFrom(whole.server, horizon);
      expect(await answersFrom(pruned.server, horizon)).toEqual(expected);
      await pruned.prune();
      expect(await readHorizon(pruned.server.database.read)).toEqual(horizon);
      expect(await answersFrom(pruned.server, horizon)).toEqual(expected);
      for (const model of Object.keys(deleted)) {
        deleted[model] +=
          (await whole.server.database.read[model].count()) - (await pruned.server.database.read[model].count());
      }
    }),
    { seed: 8, numRuns: 3, endOnFailure: true },
  );
  expect(Math.min(...Object.values(deleted))).toBeGreaterThan(0);
});
