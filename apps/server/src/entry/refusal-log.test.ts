import { expect, test } from 'vitest';
import { HOUR } from '../platform/time.ts';
import { bearer, testServer } from '../testing/test-server.ts';

async function setUp() {
  const lines = [];
  const server = await testServer({ logLevel: 'warn', logStream: { write: (line) => lines.push(JSON.parse(line)) } });
  return { server, lines };
}

test('a refused report is one warning an hour, with its host, its cause and the id in the answer', async () => {
  const { server, lines } = await setUp();
  const host = await server.enrol('web-7');
  await host.scan();
  expect(lines).toEqual([]);

  const first = await host.upload(Buffer.from('no gzip'));
  await host.upload(Buffer.from('no gzip'));
  const { detail } = first.json();
  expect(lines).toMatchObject([{ level: 40, reqId: first.headers['x-request-id'], hostId: host.id }]);
  expect(lines[0].msg).toContain(`Refused a report from host "web-7" (${host.id}) at 127.0.0.1 with 400: ${detail}`);

  server.advance(HOUR);
  await host.upload(Buffer.from('no gzip'));
  await server.asAdmin('DELETE', `hosts/${host.id}/key`);
  await host.upload(Buffer.from(''));
  expect(lines.slice(1).map(({ msg }) => msg)).toEqual([
    expect.stringContaining('refused 1 time more'),
    expect.stringMatching(/"web-7".*key was revoked/),
  ]);
});

test('no number of strangers floods the log, and no secret is in it', async () => {
  const { server, lines } = await setUp();
  for (let each = 0; each < 100; each++) {
    await server.app.inject({ url: '/api/v1/hosts', headers: bearer('hwt_secret'), remoteAddress: `192.0.2.${each}` });
  }
  expect(lines).toHaveLength(30);
  expect(JSON.stringify(lines)).not.toContain('hwt_secret');
});
