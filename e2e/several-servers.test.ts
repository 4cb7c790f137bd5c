import { REPORT_ROUTE } from '@hierwatch/contracts';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { webReceiver } from '../apps/server/src/reporting/outbox/testing/receivers.ts';
import { runSql } from '../apps/server/src/testing/postgres-cluster.ts';
import { finding, RULE, report } from '../apps/server/src/testing/reports.ts';
import { scratchPostgres } from '../apps/server/src/testing/scratch.ts';
import { runServerCommand, startServer } from './support/processes.ts';

/** Two servers that start at the same moment. */
function startPair(databaseUrl: string) {
  return Promise.all(
    [1, 2].map(async () => {
      const server = await startServer({ env: { HIERWATCH_DATABASE_URL: databaseUrl } });
      onTestFinished(() => server.stop());
      return server;
    }),
  );
}

function clientOf(secret: string) {
  return async ({ url }, path: string, body?: object) => {
    const response = await fetch(new URL(path, `${url}/api/v1/`), {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${secret}`, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.ok, text).toBe(true);
    return JSON.parse(text);
  };
}

test('two servers on one database share the agents’ reports and the sessions', async () => {
  const pair = await startPair((await scratchPostgres('')).url);
  const [one, other] = pair;
  const [viewer, enroller] = (await Promise.all([one.createToken('viewer'), other.createToken('enrol')])).map(clientOf);

  async function reportsOfHost(index: number) {
    const { hostId, hostKey } = await enroller(pair[index % 2], 'agent/enrol', { host: { hostname: `web-${index}` } });
    const deliver = (server, scan) => clientOf(hostKey)(server, REPORT_ROUTE, scan);
    const scanOf = (sequence: number, version: number) =>
      report(new Date(), { sequence, findings: [finding('/srv/always'), finding(`/srv/version-${version}`)] });
    // Each version is scanned twice, so that both changed and unchanged reports meet their duplicates.
    for (const sequence of [2, 3, 4, 5]) {
      const scan = scanOf(sequence, Math.floor(sequence / 2));
      const receipts = await Promise.all(pair.map((server) => deliver(server, scan)));
      expect(receipts.map(({ outcome }) => outcome).sort()).toEqual(['applied', 'duplicate']);
    }
    // Whatever a server remembers of the host is out of date when its turn comes again.
    for (const [turn, version] of [2, 3, 2, 3].entries()) {
      expect(await deliver(pair[turn % 2], scanOf(6 + turn, version))).toMatchObject({ opened: turn > 0 ? 1 : 0 });
    }
    await Promise.all([deliver(one, scanOf(10, 3)), deliver(other, scanOf(11, 4))]);

    for (const server of pair) {
      const { items } = await viewer(server, `findings?host=${hostId}&status=open`);
      expect(items.map(({ path }) => path).sort()).toEqual(['/srv/always', '/srv/version-4']);
      expect((await viewer(server, `findings?host=${hostId}&status=resolved`)).items).toHaveLength(5);
      expect((await viewer(server, `scans?host=${hostId}`)).items).toHaveLength(10);
    }
  }
  await Promise.all([0, 1, 2, 3, 4, 5].map(reportsOfHost));
  expect((await viewer(one, 'rule-tallies')).items).toMatchObject([{ rule: RULE, failingHosts: 6, openFindings: 12 }]);

  await (await one.enrol()).report(scratchRoot().file('/srv/real', '', { mode: 0o666 }));
  expect((await viewer(other, `findings?rule=${RULE}&q=/srv/real`)).items).toHaveLength(1);

  const [, token] = await one.output.waitFor(/sign-in\/link#(\S+)/);
  const redeem = ({ url }) =>
    fetch(`${url}/api/v1/session/link`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ token }),
    });
  const cookie = (await redeem(other)).headers.get('set-cookie').split(';')[0];
  expect((await redeem(one)).status).toBe(401);
  const session = ({ url }, method = 'GET') =>
    fetch(`${url}/api/v1/session`, { method, headers: { cookie, origin: url } });
  expect(await (await session(one)).json()).toMatchObject({ user: { username: 'admin' } });
  expect((await session(other, 'DELETE')).status).toBe(204);
  expect((await session(one)).status).toBe(401);
  for (const { output } of pair) expect(output.text()).not.toContain('"level"');
});

test('two servers make and deliver each weekly report once', async () => {
  const { url } = await scratchPostgres();
  // Slow, so that the other server looks for work while one is being delivered.
  const receiver = await webReceiver((response) => setTimeout(() => response.end(), 700));
  await runSql(
    url,
    `INSERT INTO "Destination" ("id", "name", "kind", "recipients", "url", "secret", "createdAt")
      VALUES ('hook', 'Hook', 'webhook', '[]', '${receiver.url}', 'secret', '2026-01-01');
    INSERT INTO "ReportSchedule" ("id", "label", "weekday", "time", "destinationIds", "dueAfter")
      SELECT id, label, 1, '06:00', '["hook"]', now() AT TIME ZONE 'UTC' - interval '28 days'
      FROM (VALUES ('fleet', NULL), ('db', 'role=db')) AS schedule(id, label)`,
  );
  const pair = await startPair(url);
  const viewer = clientOf(await pair[0].createToken('viewer'));
  const states = async () => (await viewer(pair[1], 'deliveries')).items.map(({ state }) => state);
  await expect.poll(states, { timeout: 90_000, interval: 500 }).toEqual(Array(8).fill('delivered'));

  const { items } = await viewer(pair[0], 'audit-reports');
  await Promise.all(pair.map((server) => server.stop()));
  expect(items.map(({ id }) => receiver.requests.filter(({ body }) => body.includes(id)).length)).toEqual(
    Array(8).fill(1),
  );
  expect(receiver.requests).toHaveLength(8);
  for (const { output } of pair) expect(output.text()).not.toContain('"level"');
});

test('a wrong password ends a command with the cause, and is not shown', async () => {
  const { url } = await scratchPostgres();
  const env = { HIERWATCH_DATABASE_URL: url.replace(/:[^:]*@/, ':hunter2@') };
  const { status, stdout, stderr } = await runServerCommand(['start', '--port', '0'], { env });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/cannot open the PostgreSQL database .* password authentication failed/);
  expect(stderr).not.toContain('hunter2');
});
