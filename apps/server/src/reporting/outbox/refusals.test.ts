import { expect, onTestFinished, test, vi } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import { deliverDue } from './deliver.ts';
import { mailReceiver, outboxServer, webReceiver } from './testing/receivers.ts';

async function queueReport(server, destination) {
  const { id } = await server.add(destination);
  const from = server.clock();
  const made = (await server.admin('POST', 'audit-reports', { from, to: server.advance() })).json();
  await server.admin('POST', `audit-reports/${made.id}/send`, { destinationIds: [id] });
}

test.each([
  ['slack', 410, 'channel_is_archived', 'failed', 'The receiver answered 410 Gone. Slack says: channel_is_archived.'],
  ['slack', 404, '<html>a private page', 'failed', 'The receiver answered 404 Not Found.'],
  ['slack', 429, 'rate_limited', 'pending', 'The receiver answered 429 Too Many Requests. Slack says: rate_limited.'],
  ['webhook', 404, 'private_word', 'pending', 'The receiver answered 404 Not Found.'],
])('%s answers %i', async (kind, status, body, state, lastError) => {
  const receiver = await webReceiver((response) => response.writeHead(status).end(body));
  const server = await outboxServer();
  await queueReport(server, { kind, url: receiver.url });
  const warnings = [];
  await deliverDue(server.context, undefined, (message) => warnings.push(message));
  expect(await server.deliveries()).toMatchObject([{ state, lastError, attempts: 1 }]);
  expect(warnings).toEqual([expect.stringContaining(`"Ops": ${lastError}`)]);
});

test('a recipient who is put off gets the mail later, and the others get it once', async () => {
  const taken = [];
  const greetings = new Set();
  let isGreylisted = true;
  const receiver = await mailReceiver({
    onRcptTo({ address }, { hostNameAppearsAs }, done) {
      greetings.add(hostNameAppearsAs);
      if (address === 'slow@example.com' && isGreylisted)
        return done(Object.assign(new Error('Later'), { responseCode: 451 }));
      taken.push(address);
      done();
    },
  });
  const server = await outboxServer(receiver.settings);
  await queueReport(server, { kind: 'email', recipients: ['ops@example.com', 'slow@example.com'] });
  await deliverDue(server.context);
  expect(await server.deliveries()).toMatchObject([
    { state: 'pending', lastError: 'The mail server put off slow@example.com.' },
  ]);
  isGreylisted = false;
  server.advance(HOUR);
  await deliverDue(server.context);
  expect(await server.deliveries()).toMatchObject([{ state: 'delivered' }]);
  expect(taken).toEqual(['ops@example.com', 'slow@example.com']);
  expect([...greetings]).toEqual([expect.stringMatching(/^[\w-]+\.[\w.-]+$/)]);
});

test('a webhook goes through the proxy that the environment names', async () => {
  const proxy = await webReceiver();
  vi.stubEnv('http_proxy', proxy.url.replace('http://', ''));
  vi.stubEnv('no_proxy', 'example.org');
  onTestFinished(() => vi.unstubAllEnvs());
  const server = await outboxServer();
  const { id } = await server.add({ kind: 'webhook', url: 'http://hooks.invalid/in' });
  expect((await server.admin('POST', `destinations/${id}/test`)).json()).toEqual({ delivered: true, error: null });
  expect(proxy.requests).toMatchObject([{ url: 'http://hooks.invalid/in' }]);
});
