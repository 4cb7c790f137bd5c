import { createHmac } from 'node:crypto';
import { needs } from '@hierwatch/linux/testing';
import { expect, test, vi } from 'vitest';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import { deliverDue } from './deliver.ts';
import { TEST_NOTICE } from './notice.ts';
import { queueNotice, queueReport } from './queue.ts';
import { mailReceiver, outboxServer, webReceiver } from './testing/receivers.ts';

type Server = Awaited<ReturnType<typeof outboxServer>>;

function queue({ database, clock }: Server, id: string) {
  return database.write(async (queries) =>
    queueNotice(queries, await queries.destination.findUniqueOrThrow({ where: { id } }), TEST_NOTICE, clock()),
  );
}

test('a report arrives by mail and by signed webhook, after each was down and the server restarted', async (context) => {
  needs(context, 'openssl');
  const [smtp, web] = [await mailReceiver(), await webReceiver()];
  const server = await outboxServer({ ...smtp.settings, publicUrl: 'https://hierwatch.example.com' });
  const mailbox = await server.add({ kind: 'email', recipients: ['audit@example.com', 'gone@example.com'] });
  const hook = await server.add({ kind: 'webhook', url: `${web.url}/in?key=1` });
  await (await server.enrol()).scan();
  const to = server.advance();
  const made = await server.admin('POST', 'audit-reports', { from: after(to, -7 * DAY), to });
  expect(made.statusCode, made.body).toBe(201);
  const report = made.json();
  await server.database.write((queries) => queueReport(queries, report, [mailbox.id, 'deleted', hook.id], to));

  smtp.down = web.down = true;
  await deliverDue(server.context);
  await deliverDue(server.context);
  const waiting = {
    state: 'pending',
    attempts: 1,
    lastError: expect.any(String),
    nextAttemptAt: after(to, MINUTE).toISOString(),
  };
  expect(await server.deliveries({ report: report.id })).toMatchObject([waiting, waiting]);

  smtp.down = web.down = false;
  const now = server.advance(MINUTE);
  await deliverDue(await server.restarted());
  const delivered = await server.deliveries({ state: 'delivered' });
  const by = (kind: string) => delivered.find((each: { destinationKind: string }) => each.destinationKind === kind);
  expect(by('email')).toMatchObject({ attempts: 2, lastError: 'The mail server refused gone@example.com.' });
  expect(smtp.mails).toMatchObject([
    {
      secure: true,
      subject: '[Hierwatch] Audit report, 2026-02-23 to 2026-03-02',
      messageId: `<${by('email').id}@example.com>`,
      attachments: [{ filename: 'hierwatch-audit-2026-03-02.pdf', contentType: 'application/pdf' }],
    },
  ]);
  expect(smtp.mails[0]?.text).toContain('Score: 100');
  expect(smtp.mails[0]?.text).toContain(`https://hierwatch.example.com/reports/${report.id}`);
  expect(smtp.mails[0]?.attachments[0]?.content.toString('latin1')).toMatch(/^%PDF-.*%%EOF\s*$/s);

  const body = web.requests[0]?.body ?? '';
  const timestamp = String(now.getTime() / 1000);
  const signature = createHmac('sha256', hook.secret).update(`${timestamp}.${body}`).digest('hex');
  const headers = {
    'hierwatch-delivery': by('webhook').id,
    'hierwatch-timestamp': timestamp,
    'hierwatch-signature': `sha256=${signature}`,
  };
  expect(web.requests).toMatchObject([{ url: '/in?key=1', headers }]);
  expect(JSON.parse(body)).toMatchObject({ id: by('webhook').id, type: 'report', data: { sha256: report.sha256 } });
});

test.for([
  ['implicit TLS', { secure: true }, { smtpTls: 'implicit' }, null, 1],
  ['a wrong password', {}, { smtpPassword: 'other' }, /Wrong password/, 1],
  ['no STARTTLS', { disabledCommands: ['STARTTLS'], allowInsecureAuth: true }, {}, /STARTTLS/, 0],
  ['an unknown certificate', {}, { smtpCaFile: undefined }, /certificate/, 0],
] as const)('a test mail with %s', async ([, options, settings, error, logins], context) => {
  needs(context, 'openssl');
  const smtp = await mailReceiver(options);
  const server = await outboxServer({ ...smtp.settings, ...settings });
  const { id } = await server.add({ kind: 'email', recipients: ['audit@example.com'] });
  const outcome = (await server.admin('POST', `destinations/${id}/test`)).json();
  expect(outcome).toEqual({ delivered: !error, error: error && expect.stringMatching(error) });
  expect([smtp.logins, smtp.mails.length]).toEqual([logins, error ? 0 : 1]);
});

test('a redirect is not followed, and no secret or answer is shown', async () => {
  const target = await webReceiver();
  const web = await webReceiver((response) =>
    response.writeHead(307, 'private', { location: target.url }).end('private'),
  );
  const server = await outboxServer();
  const { id, secret } = await server.add({ kind: 'webhook', url: `${web.url}/private?private` });
  expect((await server.admin('PUT', `destinations/${id}`, { kind: 'webhook', name: 'Renamed' })).statusCode).toBe(200);
  expect((await server.admin('POST', `destinations/${id}/test`)).json()).toEqual({
    delivered: false,
    error: 'The receiver answered 307 Temporary Redirect. Redirects are not followed.',
  });
  expect([web.requests[0]?.url, target.requests]).toEqual(['/private?private', []]);

  const list = (await server.admin('GET', 'destinations')).json();
  expect(list).toMatchObject({ mailConfigured: false, items: [{ name: 'Renamed', origin: web.url }] });
  const log = (await server.admin('GET', 'audit-log?action=destination')).json();
  expect(log.items).toMatchObject(['test', 'update', 'create'].map((verb) => ({ action: `destination.${verb}` })));
  expect(JSON.stringify([list, log])).not.toMatch(new RegExp(`private|${secret}`));
  expect((await server.request('destinations')).statusCode).toBe(403);
  const ftp = { name: 'Ops', kind: 'webhook', url: web.url.replace('http', 'ftp') };
  expect((await server.admin('POST', 'destinations', ftp)).statusCode).toBe(400);
});

test('it gives up after days, and an admin can try again', async () => {
  const web = await webReceiver();
  const server = await outboxServer();
  await queue(server, (await server.add({ kind: 'slack', url: web.url })).id);
  web.down = true;
  const began = server.clock().getTime();
  let [delivery] = await server.deliveries();
  while (delivery.nextAttemptAt) {
    server.advance(Date.parse(delivery.nextAttemptAt) - server.clock().getTime());
    await deliverDue(server.context);
    [delivery] = await server.deliveries();
  }
  expect(delivery).toMatchObject({ state: 'failed', attempts: 24 });
  expect(server.clock().getTime() - began).toBeGreaterThan(3 * DAY);

  web.down = false;
  await server.admin('POST', `deliveries/${delivery.id}/retry`);
  await deliverDue(server.context);
  expect(await server.deliveries()).toMatchObject([{ state: 'delivered', lastError: null }]);
  expect((await server.admin('POST', `deliveries/${delivery.id}/retry`)).statusCode).toBe(409);
});

test('a hanging destination holds up no other, overlapping runs send once, and a stop costs no attempt', async () => {
  const [hanging, sound] = [await webReceiver(() => undefined), await webReceiver()];
  const server = await outboxServer();
  const { id } = await server.add({ kind: 'webhook', url: hanging.url });
  await queue(server, id);
  await queue(server, (await server.add({ kind: 'webhook', url: sound.url })).id);
  const stop = new AbortController();
  const runs = [deliverDue(server.context, stop.signal), deliverDue(server.context, stop.signal)];
  await vi.waitFor(async () => {
    expect(await server.deliveries({ state: 'delivered' })).toHaveLength(1);
    expect(hanging.requests).not.toEqual([]);
  }, 10_000);
  stop.abort();
  await Promise.all(runs);
  expect([hanging.requests.length, sound.requests.length]).toEqual([1, 1]);
  expect(await server.deliveries({ state: 'pending' })).toMatchObject([{ attempts: 0 }]);

  await server.admin('DELETE', `destinations/${id}`);
  expect(await server.deliveries({ state: 'failed' })).toMatchObject([{ lastError: 'The destination was deleted.' }]);
});
