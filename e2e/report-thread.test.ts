// Only the built server composes reports in a thread. Run from source, as the unit tests do, it has none.

import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { SERVER } from '../apps/server/src/access/caller.ts';
import { appContext } from '../apps/server/src/entry/app.ts';
import { createAuditReport } from '../apps/server/src/reporting/reports/create.ts';
import { reportJson } from '../apps/server/src/reporting/reports/queries.ts';
import { scratchPostgres } from '../apps/server/src/testing/scratch.ts';
import { HISTORY_MS, openInstallation, populate } from './support/installation.ts';
import { outputOf, runServerCommand } from './support/processes.ts';
import { changeSqlite } from './support/sqlite-files.ts';

async function populated(dialect = 'SQLite') {
  const dataDirectory = scratchRoot().path;
  const databaseUrl = dialect === 'SQLite' ? undefined : (await scratchPostgres()).url;
  const from = new Date(Date.now() - 2 * HISTORY_MS);
  const installation = await openInstallation({ dataDirectory, databaseUrl }, from);
  onTestFinished(() => installation.close());
  await populate(installation);
  const to = installation.clock();
  const period = ['--from', from.toISOString(), '--to', to.toISOString()];
  const env = databaseUrl ? { HIERWATCH_DATABASE_URL: databaseUrl } : {};
  const create = () => runServerCommand(['report', 'create', ...period, '--data-dir', dataDirectory], { env });
  return { context: appContext(installation), from, to, create, file: `${dataDirectory}/hierwatch.db` };
}

test.for(['SQLite', 'PostgreSQL'])('on %s, the thread writes what the source does', async (dialect) => {
  const { context, from, to, create } = await populated(dialect);
  async function afterHeading(id: string) {
    const chunks = [];
    for await (const chunk of reportJson(SERVER, context, id)) chunks.push(chunk);
    return Buffer.concat(chunks).toString().split('\n').slice(1);
  }
  const threaded = await afterHeading((await outputOf(create())).trim());
  const { id } = await createAuditReport(context, { from, to, label: null, timeZone: 'UTC', createdBy: 'test' });
  expect(threaded).toEqual(await afterHeading(id));
  expect(threaded.filter((line) => line.startsWith('{"id"') && line.includes('"path":"/srv/shared"'))).not.toEqual([]);
});

test.for([
  ['in the thread', `UPDATE "Finding" SET "evidence" = '{'`, /evidence of finding \d+ is not valid JSON/],
  [
    'to store its chunks',
    'ALTER TABLE "AuditReportChunk" ADD COLUMN "more" CHECK ("position" < 1)',
    /CHECK constraint/,
  ],
])('a failure %s names its cause, and leaves no report behind', async ([, damage, cause]) => {
  const { context, create, file } = await populated();
  const { auditReport } = context.database.read;
  const before = await auditReport.count();
  changeSqlite(file, `DELETE FROM "AuditReportChunk"; ${damage}`);
  expect(await create()).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  expect(await auditReport.count()).toBe(before);
});
