import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { report } from '../../apps/server/src/testing/reports.ts';
import { allAnswers, checkStillWorks } from './answers.ts';
import { bearer, type Credentials, openInstallation, populate } from './installation.ts';
import { outputOf, runServerCommand } from './processes.ts';

/** For all tests of a file: a backup that the built command made of a running installation, and a check of a copy. */
export function backedUpInstallation() {
  const home = mkdtempSync(join(tmpdir(), 'hierwatch-backup-'));
  const backup = join(home, "it's #1?.db");
  let original: { credentials: Credentials; at: Date; answers: object };

  beforeAll(async () => {
    const dataDirectory = join(home, 'data');
    const installation = await openInstallation({ dataDirectory }, '2026-03-02T06:00:00.123Z');
    const credentials = await populate(installation);
    const scan = report(installation.clock(), { host: { hostname: 'shop-1' } });
    await installation.call('POST', 'agent/reports', bearer(credentials.shop.hostKey), scan);
    original = { credentials, at: installation.clock(), answers: await allAnswers(installation, credentials) };
    await outputOf(runServerCommand(['backup', backup, '--data-dir', dataDirectory]));
    await installation.close();
  });
  afterAll(() => rmSync(home, { recursive: true }));

  async function expectTheSame(place: { dataDirectory: string; databaseUrl?: string }, restores = 0) {
    const copy = await openInstallation(place, original.at);
    try {
      // Each restore adds an entry to the audit log, and nothing else.
      const where = { action: 'database.restore' };
      expect(await copy.database.write(({ auditEntry }) => auditEntry.deleteMany({ where }))).toEqual({
        count: restores,
      });
      expect(await allAnswers(copy, original.credentials)).toEqual(original.answers);
      await checkStillWorks(copy, original.credentials);
    } finally {
      await copy.close();
    }
  }
  return { backup, expectTheSame };
}
