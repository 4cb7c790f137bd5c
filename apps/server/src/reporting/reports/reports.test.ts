import type { TrackedFinding } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { rewindFindings } from '../../fleet/history/rewrite-statements.ts';
import { finding } from '../../testing/reports.ts';
import { scratchDatabase } from '../../testing/scratch.ts';
import { testServer } from '../../testing/test-server.ts';
import { createAuditReport } from './create.ts';
import { reportFileName } from './file-name.ts';
import { rankGroupsPlainly } from './testing/plain-groups.ts';
import { hour, reportServer } from './testing/three-weeks.ts';

test('an impossible period is refused, and an end just ahead is cut to now', async () => {
  const { goTo, ask, make, request } = await reportServer();
  goTo(10);
  const refusals: [object, RegExp][] = [
    [{ from: hour(5), to: hour(4) }, /ends before it begins/],
    [{ from: hour(5), to: hour(11) }, /in the future/],
    [{ from: '0001-01-01T00:00:00Z', to: hour(4) }, /before 1970/],
    [{ from: hour(1), to: hour(4), lable: 'env=prod' }, /lable/],
  ];
  for (const [body, message] of refusals) {
    expect(await ask(body)).toMatchObject({ statusCode: 400, body: expect.stringMatching(message) });
  }
  expect((await make(0, 10.01)).entry.to).toBe(hour(10).toISOString());
  for (const file of ['', '/json', '/csv', '/pdf']) {
    expect((await request(`audit-reports/none${file}`)).statusCode).toBe(404);
  }
});

test('the archive lists sealed reports, the latest first, and a failure leaves nothing behind', async () => {
  const server = await reportServer();
  const { read } = server.database;
  server.goTo(10);
  const entries = [(await server.make(0, 2)).entry, (await server.make(0, 9)).entry, (await server.make(0, 2)).entry];
  const chunks = await read.auditReportChunk.count();
  const order = { from: hour(0), to: hour(5), label: null, timeZone: 'UTC', createdBy: 'schedule' };
  const failing = createAuditReport({ ...server, silentAfterHours: 48 }, order, async (_queries, { id }) => {
    expect((await server.get('audit-reports')).items).toHaveLength(3);
    expect((await server.request(`audit-reports/${id}`)).statusCode).toBe(404);
    throw new Error('disk full');
  });
  await expect(failing).rejects.toThrow('disk full');
  expect([await read.auditReport.count(), await read.auditReportChunk.count()]).toEqual([3, chunks]);

  const first = await server.get('audit-reports', { limit: '2' });
  const rest = await server.get('audit-reports', { cursor: first.nextCursor });
  expect(first.items[0]).toEqual(entries[1]);
  expect([...first.items, ...rest.items]).toEqual(expect.arrayContaining(entries));
  expect(rest).toMatchObject({ items: [{ to: hour(2).toISOString() }], nextCursor: null });
  expect(await read.auditEntry.count({ where: { action: 'report.create' } })).toBe(3);
});

test("a period takes in its end but not its start, nor a clone's findings, and the trend has nine points at most", async () => {
  const { goTo, host, make, database } = await reportServer();
  const web = await host('web-1');
  goTo(1);
  await web.scan([finding('/a')]);
  goTo(2);
  await web.scan([finding('/a'), finding('/of-a-clone')]);
  await database.write((queries) => rewindFindings(queries, web.id, hour(1)));
  goTo(5000);
  expect((await make(0, 1)).entry.opened.medium).toBe(1);
  const { json } = await make(1, 5000);
  expect(json).toMatchObject({ opened: { medium: 0 }, findings: [{ path: '/a' }], hosts: [{ state: 'silent' }] });
  expect(json.closedOtherwise).toEqual({});
  expect(json.trend).toHaveLength(9);
});

test('the files are complete across chunks while the digest is cut short, and the CSV holds no formula', async () => {
  const { goTo, host, make } = await reportServer();
  const web = await host('=web');
  await host('mute');
  goTo(1);
  await web.scan(Array.from({ length: 1200 }, (_, index) => finding(`/${index}/${'é'.repeat(900)}`)));
  const { json, file } = await make(0, 1);
  expect(new Set(json.findings.map(({ path }: TrackedFinding) => path)).size).toBe(1200);
  expect([json.priorities.total, json.priorities.items.length]).toEqual([1200, 10]);
  expect(json.hostDetails.items[0].findings).toHaveLength(8);

  const csv = await file('csv');
  expect(csv.headers['content-disposition']).toBe('attachment; filename="hierwatch-audit-2026-03-02.csv"');
  const [header, ...rows] = csv.body.trimEnd().split('\r\n');
  // Stored reports are written out with these columns, so a change to them would alter an old report's file.
  expect(header?.replaceAll('"', '')).toBe(
    '\ufeffhost,rule,severity,path,status,message,observed,expected,package,source,fix,fix_command,first_seen_at,' +
      'resolved_at,resolution,discriminator,id,host_id,waiver_id,waiver_reason,waiver_author,waiver_expires_at,' +
      'host_state,host_score,host_last_scanned_at,host_gaps,host_unlisted_findings,controls',
  );
  expect(rows.filter((row) => row.startsWith(`"'=web","world-writable-file"`))).toHaveLength(1200);
  expect(rows.slice(1200)).toEqual([expect.stringMatching(/^"mute",,.*,"silent",,,0,0,$/)]);

  expect(json).toMatchObject(rankGroupsPlainly(json.findings, hour(0)));
});

test("a file is named for its label and for the day in the report's time zone", () => {
  const entry = { to: '2026-12-31T20:00:00Z', timeZone: 'Asia/Tokyo', label: 'env="é/prod"' };
  expect(reportFileName(entry, 'pdf')).toBe('hierwatch-audit-env-prod-2027-01-01.pdf');
});

test('a server that stops gives up the report that it was asked for, and keeps none of it', async () => {
  const database = await scratchDatabase();
  async function write(work) {
    const result = await database.write(work);
    if ((await database.read.auditReport.count()) > 0) await server.app.close();
    return result;
  }
  const server = await testServer({ database: { ...database, write } });
  await server.enrol();
  const answer = await server.asAdmin('POST', 'audit-reports', { from: server.clock(), to: server.advance() });
  expect(answer).toMatchObject({ statusCode: 503, body: expect.stringContaining('is stopping') });
  expect([await database.read.auditReport.count(), await database.read.auditReportChunk.count()]).toEqual([0, 0]);
});
