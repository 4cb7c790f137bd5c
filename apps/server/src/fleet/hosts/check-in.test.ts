import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../platform/time.ts';
import { measureWrites } from '../../testing/rows-written.ts';
import { testServer } from '../../testing/test-server.ts';

test('an unchanged check-in writes nothing, yet is seen at once and saved at a stop', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const machine = host.machine('boot-a');
  const status = { spool: { waiting: 1, refused: 2, dropped: 3 }, lastScanError: 'out of memory' };
  const changes = async () => (await measureWrites(server.database)).rows;
  await machine.checkIn(status);
  const before = await changes();
  const now = server.advance(MINUTE);
  expect(await machine.checkIn(status)).toEqual({});
  expect(await changes()).toEqual(before);
  expect(await host.view()).toMatchObject({ lastSeenAt: now.toISOString(), agent: { ...status, version: '0.1.0' } });
  await server.app.close();
  expect(await server.database.read.host.findFirst()).toMatchObject({ lastSeenAt: now });
});

test('a scan request is served, answered by the first report with its id, or lapses', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const machine = host.machine('boot-a');
  const ask = async () => (await server.asAdmin('POST', `hosts/${host.id}/scan-request`)).json();
  const { id } = await ask();
  expect(await ask()).toMatchObject({ id, state: 'requested' });
  expect(await machine.checkIn({ scanning: true, scanRequestId: id })).toEqual({ scanRequest: { id } });
  await machine.scan(1);
  expect((await host.view()).scanRequest.state).toBe('running');
  for (const sequence of [2, 3]) await machine.scan(sequence, { scanRequestId: id });
  expect((await host.view()).scanRequest).toMatchObject({ state: 'done', scanId: '2' });
  expect(await machine.checkIn()).toEqual({});

  await ask();
  server.advance(HOUR);
  expect(await machine.checkIn()).toEqual({});
  expect((await host.view()).scanRequest.state).toBe('lapsed');
});
