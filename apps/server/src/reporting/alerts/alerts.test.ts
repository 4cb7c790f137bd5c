import { expect, test } from 'vitest';
import { after, DAY, HOUR, MINUTE } from '../../platform/time.ts';
import { finding, RULE, report } from '../../testing/reports.ts';
import { deliverDue } from '../outbox/deliver.ts';
import { outboxServer, webReceiver } from '../outbox/testing/receivers.ts';
import { queueAlerts } from './queue.ts';

const high = (path: string) => finding(path, { severity: 'high' });

async function setUp() {
  const [server, web] = [await outboxServer(), await webReceiver()];
  return {
    server,
    optIn: (alerts: object, kind = 'webhook') => server.add({ kind, url: web.url, alerts }),
    /** The messages that a whole gathering brings. */
    async settle(context = server.context) {
      for (const _ of ['notice', 'send']) {
        server.advance(5 * MINUTE);
        await queueAlerts(context);
        await deliverDue(context);
      }
      return web.requests.splice(0).map(({ body }) => JSON.parse(body));
    },
  };
}

test('a rollout to 500 hosts is one bounded message, across a restart', async () => {
  const { server, optIn, settle } = await setUp();
  await optIn({ newHighFinding: true });
  for (let wave = 0; wave < 5; wave++) {
    const at = server.advance(3 * MINUTE);
    const ids = Array.from({ length: 100 }, (_, index) => `web-${wave}${String(index).padStart(2, '0')}`);
    const host = { facts: '{}', enrolledAt: at, lastSeenAt: at };
    const fault = {
      rule: RULE,
      discriminator: '',
      severity: 'high' as const,
      evidence: '{}',
      evidenceHash: '',
      revisedAt: at,
      firstSeenAt: at,
    };
    await server.database.write(async (queries) => {
      await queries.host.createMany({ data: ids.map((id) => ({ ...host, id, keyHash: id, name: id, sortName: id })) });
      await queries.finding.createMany({
        data: ids.flatMap((hostId) => ['/etc/app', `/srv/${hostId}`].map((path) => ({ ...fault, hostId, path }))),
      });
    });
    await queueAlerts(server.context);
  }
  const messages = await settle(await server.restarted());
  expect(messages).toMatchObject([{ type: 'alert', subject: '1,000 new high findings on 500 hosts' }]);
  const { total, items } = messages[0].data.newHighFindings.groups;
  expect([total, items.length, items[0]]).toEqual([
    501,
    20,
    { rule: RULE, path: '/etc/app', hosts: 500, exampleHost: 'web-000' },
  ]);
  expect(await settle(await server.restarted())).toEqual([]);
});

test('a rise to high is news; the backlog, the waived and the lesser are not', async () => {
  const { server, optIn, settle } = await setUp();
  const host = await server.enrol();
  await host.scan({ findings: [high('/old'), finding('/rises')] });
  await optIn({ newHighFinding: true });
  const waiver = {
    rule: RULE,
    path: '/waived',
    reason: 'The vendor needs it',
    expiresAt: after(server.clock(), 30 * DAY),
  };
  const waived = await server.admin('POST', 'waivers', waiver);
  expect(waived.statusCode, waived.body).toBe(201);
  await host.scan({ findings: [high('/old'), high('/rises'), high('/waived'), finding('/lesser')] });
  expect(await settle()).toMatchObject([
    { data: { newHighFindings: { findings: 1, groups: { items: [{ path: '/rises' }] } } } },
  ]);
  expect(await settle()).toEqual([]);
});

test('each silence is told once, but not one from before the opt-in or of a retired host', async () => {
  const { server, optIn, settle } = await setUp();
  await (await server.enrol('long-gone')).scan();
  server.advance(3 * DAY);
  const [host, retired] = [await server.enrol('web-1'), await server.enrol('retired')];
  await optIn({ hostSilent: true });
  await server.database.write((queries) =>
    queries.host.update({ where: { id: retired.id }, data: { retiredAt: server.clock() } }),
  );
  for (const _ of ['first', 'second']) {
    await host.deliver(report(server.advance(), { findings: [high('/unasked')] }));
    server.advance(47 * HOUR);
    expect(await settle()).toEqual([]);
    server.advance(HOUR);
    expect(await settle()).toMatchObject([
      { subject: '1 host gone silent', data: { silentHosts: { items: [{ id: host.id }] } } },
    ]);
    expect(await settle()).toEqual([]);
  }
});

test('no name can ping or link in Slack', async () => {
  const { server, optIn, settle } = await setUp();
  await optIn({ newHighFinding: true }, 'slack');
  const findings = [
    high('/a```<!channel>&'),
    ...Array.from({ length: 5 }, (_, index) => high(`/b${index}${'&'.repeat(4000)}`)),
  ];
  await (await server.enrol('<@U1>')).scan({ findings });
  const [{ text, blocks }] = await settle();
  expect(text).toContain('/a\\x60\\x60\\x60&lt;!channel&gt;&amp;\n    on &lt;@U1&gt;');
  expect(text).not.toContain('<');
  for (const block of blocks.slice(1)) {
    expect(block.text).toMatchObject({ verbatim: true, text: expect.stringMatching(/^```[^`]{1,2990}```$/) });
  }
});

test('two servers that look at once send one message, and a look without news writes nothing', async () => {
  const { server, optIn } = await setUp();
  await optIn({ newHighFinding: true });
  const host = await server.enrol();
  let writes = 0;
  function write(work) {
    writes += 1;
    return server.database.write(work);
  }
  async function look() {
    server.advance(5 * MINUTE);
    await Promise.all([1, 2].map(() => queueAlerts({ ...server.context, database: { ...server.database, write } })));
    return server.database.read.delivery.count();
  }
  await host.scan({ findings: [high('/a')] });
  expect([await look(), await look()]).toEqual([0, 1]);
  writes = 0;
  expect([await look(), writes]).toEqual([1, 0]);

  await host.scan({ findings: [finding('/a')] });
  await look();
  await host.scan({ findings: [high('/a')] });
  expect([await look(), await look()]).toEqual([1, 2]);
});

test('a team’s channel in Microsoft Teams hears only of its own hosts, as plain text within the limit', async () => {
  const { server, settle } = await setUp();
  const web = await webReceiver((response) => response.writeHead(202).end());
  await server.add({
    kind: 'teams',
    url: web.url,
    labels: ['team=pay'],
    alerts: { newHighFinding: true, hostSilent: true },
  });
  const [own, other] = [await server.enrol('[a](http://x)'), await server.enrol('other', { labels: { team: 'pay' } })];
  await server.asAdmin('PUT', `hosts/${own.id}/labels`, { labels: { team: 'pay' } });
  await own.scan({
    findings: Array.from({ length: 30 }, (_, index) => high(`/${index}{{DATE(x)}}${'"'.repeat(400)}`)),
  });
  await other.scan({ findings: [high('/other')] });
  await settle();
  server.advance(3 * DAY);
  await settle();

  const cards = web.requests.map(({ body }) => JSON.parse(body));
  expect(cards).toMatchObject(
    Array(2).fill({
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content: { type: 'AdaptiveCard' } }],
    }),
  );
  const texts = cards.map(({ attachments }) => attachments[0].content.body.map(({ inlines }) => inlines[0].text));
  expect(texts.map(([title]) => title)).toEqual([
    'Hierwatch: 30 new high findings on 1 host',
    'Hierwatch: 1 host gone silent',
  ]);
  expect(texts.join()).not.toMatch(/other|{{/);
  expect(Buffer.byteLength(web.requests[0].body, 'utf16le')).toBeLessThan(28_000);
});
