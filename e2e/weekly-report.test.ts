import { createHash } from 'node:crypto';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../apps/server/src/platform/database/database.ts';
import { MIGRATIONS } from '../apps/server/src/testing/scratch.ts';
import { runServerCommand, startServer } from './support/processes.ts';

const WEEK = 7 * 86_400_000;

test('a server that was down for two weeks makes their reports, and the command line makes and exports one', async () => {
  const dataDir = scratchRoot().path;
  const database = await openDatabase({ dataDirectory: dataDir, migrationsDirectory: MIGRATIONS });
  const data = {
    id: 'fleet',
    weekday: 1,
    time: '06:00',
    destinationIds: '[]',
    dueAfter: new Date(Date.now() - 2 * WEEK),
  };
  await database.write((queries) => queries.reportSchedule.create({ data }));
  await database.close();

  const server = await startServer({ dataDir });
  onTestFinished(() => server.stop());
  const headers = { authorization: `Bearer ${await server.createToken('viewer')}` };
  const get = (route: string) => fetch(`${server.url}/api/v1/audit-reports${route}`, { headers });
  const makers = async () => (await (await get('')).json()).items.map(({ createdBy }) => createdBy);
  await expect.poll(makers, { timeout: 60_000 }).toEqual(['schedule', 'schedule']);

  const id = await server.command('report', 'create', '--from', '2020-01-01');
  const exported = (format: string) =>
    runServerCommand(['report', 'export', id, '--format', format, '--data-dir', dataDir]);
  const { sha256 } = await (await get(`/${id}`)).json();
  expect(
    createHash('sha256')
      .update((await exported('json')).stdout)
      .digest('hex'),
  ).toBe(sha256);
  expect(await exported('pdf')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^%PDF-[\s\S]*%%EOF\n$/) });
  expect(await server.command('report', 'list')).toContain(id);
});

test('the command line prunes, after which a report cannot reach behind that day', async () => {
  const dataDir = scratchRoot().path;
  const run = (...args: string[]) => runServerCommand([...args, '--data-dir', dataDir]);
  await run('token', 'create', '--role', 'viewer');
  expect(await run('prune', '--before', '2021-01-01')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('History begins at 2021-01-01T00:00:00.000Z'),
  });
  expect(await run('report', 'create', '--from', '2020-01-01')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/lies before 2021-01-01.*pruned/),
  });
});
