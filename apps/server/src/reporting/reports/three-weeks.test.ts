// The story is in testing/three-weeks.ts. A score is the weight of the passing rules out of 14, rounded down:
// 78 when the medium rule fails, 28 when the high one does, and 92 without the low one.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { auditReportSchema, type ReportedRule } from '@hierwatch/contracts';
import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { finding } from '../../testing/reports.ts';
import { HIGH, hour, LOW, MEDIUM, playThreeWeeks } from './testing/three-weeks.ts';

const iso = (hours: number) => hour(hours).toISOString();
const counts = (high: number, medium: number, low: number) => ({ high, medium, low });
const fleet = (
  at: number,
  [compliant, failing, incomplete, silent]: number[],
  hosts: number,
  score: number | null,
) => ({
  at: iso(at),
  hosts,
  hostsByState: { compliant, 'non-compliant': failing, incomplete, silent },
  score,
});
const pick = (items: Record<string, unknown>[], ...keys: string[]) => items.map((item) => keys.map((key) => item[key]));
/** Hosts that pass, fail, are waived, incomplete and not applicable; then findings open, waived, opened and fixed. */
const ruleRows = (rules: ReportedRule[]) =>
  rules.map(({ id, hosts, open, waived, opened, fixed }) => [id, Object.values(hosts), [open, waived, opened, fixed]]);

// db-1 has 100 by its waiver, and three hosts have 78: 334 / 4. mute-1 never scans.
const WEEK_1 = fleet(168, [1, 3, 0, 1], 5, 83);
// web-1 28, web-2 92 (a low finding leaves it compliant), db-1 92: 212 / 3. Silent old-1 is left out.
const WEEK_2 = fleet(336, [1, 1, 1, 2], 5, 70);
// web-1 57, as its high rule now fails with a medium finding; web-2 100; db-1 78 without its waiver: 235 / 3.
const WEEK_3 = fleet(504, [1, 2, 0, 1], 4, 78);

test('each week is reported as it ended, and as the dashboard showed it then', async () => {
  const { make, dashboards } = await playThreeWeeks();
  const weeks = [(await make(0, 168)).json, (await make(168, 336)).json, (await make(336, 504)).json];
  const [first, second, third] = weeks;

  expect(first).toMatchObject({
    fleet: WEEK_1,
    previous: fleet(0, [0, 0, 0, 5], 5, null),
    // Open: /shared twice and /stale. Waived: /data and /note. With /first, all six are new.
    openFindings: counts(0, 3, 0),
    waivedFindings: 2,
    opened: counts(1, 4, 1),
    fixed: counts(1, 0, 0),
    // /first, from hour 10 to 160.
    timeToFix: [{ severity: 'high', fixed: 1, medianHours: 150, longestHours: 150 }],
    method: { scans: 8, entriesScanned: 4000, hostsByProfile: { default: 4 }, hostsByAgentVersion: { '0.1.0': 4 } },
  });
  expect(pick(first.priorities.items, 'path', 'hosts', 'exampleHost', 'command')).toEqual([
    ['/shared', 2, 'web-1', 'chmod o-w /shared'],
    ['/stale', 1, 'old-1', null],
  ]);
  expect(ruleRows(first.rules)).toEqual([
    [MEDIUM, [0, 3, 1, 0, 0], [3, 1, 4, 0]],
    [HIGH, [4, 0, 0, 0, 0], [0, 0, 1, 1]],
    [LOW, [3, 0, 1, 0, 0], [0, 1, 1, 0]],
  ]);
  // They have 32 and 432 hours left, and two weeks are 336.
  expect(pick(first.allWaivers, 'path', 'scope', 'author', 'expiresAt', 'findings', 'lapsesSoon')).toEqual([
    ['/note', 'the fleet', 'operator', iso(200), 1, true],
    ['/data', 'host db-1', 'operator', iso(600), 1, false],
  ]);

  expect(second).toMatchObject({
    fleet: WEEK_2,
    previous: WEEK_1,
    // /second, the silent host's /stale, and /note, whose waiver has lapsed.
    openFindings: counts(1, 1, 1),
    waivedFindings: 1,
    opened: counts(1, 0, 0),
    fixed: counts(0, 2, 0),
    // /shared, from hour 10 to 180 and to 330.
    timeToFix: [{ severity: 'medium', fixed: 2, medianHours: 245, longestHours: 320 }],
    newest: { total: 1, items: [{ path: '/second', firstSeenAt: iso(180) }] },
    mended: { total: 1, items: [{ path: '/shared', hosts: 2 }] },
    // It is revoked four hours later.
    waivers: { total: 1, items: [{ path: '/data', reason: 'The vendor needs it', lapsesSoon: true }] },
    incompleteHosts: { total: 1, items: [{ name: 'db-1', gaps: 1 }] },
    method: { scans: 4 },
  });
  expect(pick(second.oldest.items, 'path').flat()).toEqual(['/stale', '/note', '/second']);
  expect(pick(second.priorities.items, 'path').flat()).toEqual(['/second', '/stale', '/note']);
  expect(pick(second.silentHosts.items, 'name', 'lastScannedAt')).toEqual([
    ['mute-1', null],
    ['old-1', iso(160)],
  ]);
  expect(pick(second.hostDetails.items, 'name').flat()).toEqual(['web-1', 'old-1', 'mute-1', 'db-1', 'web-2']);
  expect(ruleRows(second.rules)).toEqual([
    [HIGH, [2, 1, 0, 0, 0], [1, 0, 1, 0]],
    [LOW, [1, 1, 0, 1, 0], [1, 0, 0, 0]],
    [MEDIUM, [2, 0, 1, 0, 0], [1, 1, 0, 2]],
  ]);
  expect(pick(second.findings, 'path', 'severity', 'status', 'resolvedAt', 'resolution')).toEqual([
    ['/data', 'medium', 'waived', null, null],
    ['/stale', 'medium', 'open', null, null],
    ['/shared', 'medium', 'resolved', iso(180), 'fixed'],
    ['/second', 'high', 'open', null, null],
    ['/note', 'low', 'open', null, null],
    ['/shared', 'medium', 'resolved', iso(330), 'fixed'],
  ]);
  expect(second.findings[3].message).toBe('As first seen');

  expect(third).toMatchObject({
    fleet: WEEK_3,
    trend: [fleet(0, [0, 0, 0, 5], 5, null), WEEK_1, WEEK_2, WEEK_3],
    // /second, now medium, and /data. Neither retiring a host nor switching a rule off is a fix.
    openFindings: counts(0, 2, 0),
    waivedFindings: 0,
    opened: counts(0, 0, 0),
    fixed: counts(0, 0, 0),
    timeToFix: [],
    allWaivers: [],
  });
  expect(third.closedOtherwise).toEqual({ retired: 1, disabled: 1 });

  for (const [index, { fleet, openFindings, hosts }] of weeks.entries()) {
    const shown = dashboards[index];
    const summary = { hosts: fleet.hosts, hostsByState: fleet.hostsByState, openFindings };
    expect(shown?.fleet).toMatchObject(summary);
    expect(shown?.overview).toMatchObject({ fleet: summary });
    expect(shown?.overview.trend.at(-1)).toMatchObject({ at: fleet.at, meanScore: fleet.score });
    const keys = ['id', 'name', 'state', 'score', 'openFindings', 'waivedFindings', 'lastScannedAt'];
    // The API keeps a silent host's last score, which neither the page nor the report shows.
    const listed = shown?.hosts.map((host) => (host.state === 'silent' ? { ...host, score: null } : host));
    expect(pick(hosts, ...keys)).toEqual(pick(listed, ...keys));
  }
});

test('a label selects the hosts that were assigned it at the end', async () => {
  const { make } = await playThreeWeeks();
  // db-1 only claims it, and web-2 loses it in the third week.
  const { json: second } = await make(168, 336, 'env=prod');
  expect(pick(second.hosts, 'name').flat()).toEqual(['web-1', 'web-2']);
  // (28 + 92) / 2, after 78 for both. The one waiver is for db-1.
  expect(second).toMatchObject({ fleet: { score: 60 }, previous: { score: 78 }, allWaivers: [] });
  expect(second.openFindings).toEqual(counts(1, 0, 1));
  expect((await make(336, 504, 'env=prod')).json).toMatchObject({ hosts: [{ name: 'web-1' }], previous: { hosts: 1 } });
  expect((await make(336, 504, 'env=none')).json).toMatchObject({ hosts: [], findings: [], fleet: { score: null } });
});

test('the PDF has the same figures', async (context) => {
  needs(context, 'pdftotext');
  const { make } = await playThreeWeeks();
  async function expectLines(from: number, lines: string[]) {
    const pdf = await (await make(from, from + 168)).file('pdf');
    expect(pdf.headers['content-type']).toBe('application/pdf');
    const text = execFileSync('pdftotext', ['-layout', '-', '-'], { input: pdf.rawPayload, encoding: 'utf8' });
    for (const line of lines) expect(text.replace(/\s+/g, ' ')).toContain(` ${line} `);
  }

  await expectLines(0, [
    '1 of 5 hosts was compliant. The score was 83 out of 100;',
    'Open 3 0 3 0',
    'New 6 1 4 1',
    'Fixed 1 1 0 0',
    'Waived findings 2',
    'Waivers in force 2',
    `${MEDIUM} Medium 0 3 1 0 0 3 4 0`,
    // 150 hours.
    'High 1 6.3 days 6.3 days',
  ]);
  await expectLines(168, [
    'The score was 70 out of 100, down from 83.',
    'Compliant 1 1 0',
    'Non-compliant 1 3 −2',
    'Incomplete 1 0 +1',
    'Silent 2 1 +1',
    'Open 3 1 1 1',
    'New 1 1 0 0',
    'Fixed 2 0 2 0',
    `${HIGH} High 2 1 0 0 0 1 1 0`,
    `${LOW} Low 1 1 0 1 0 1 0 0`,
    'web-1 Non-compliant 28 1 0 0 0',
    'db-1 Incomplete 92 0 0 0 1',
    'old-1 Silent – 0 1 0 0',
    // 245 and 320 hours.
    'Medium 2 10.2 days 13.3 days',
    'The vendor needs it',
    'Expires soon',
  ]);
  // A host left, so the change compares the four that were there at both ends.
  await expectLines(336, ['The score was 78 out of 100.', 'All hosts 4 4 4 0', 'Fixed 0 0 0 0']);
});

test('later changes alter none of the files', async () => {
  const server = await playThreeWeeks();
  const { entry, file } = await server.make(168, 336);
  const digests = () =>
    Promise.all(
      ['json', 'csv', 'pdf'].map(async (kind) => {
        const { statusCode, rawPayload } = await file(kind);
        expect(statusCode).toBe(200);
        return createHash('sha256').update(rawPayload).digest('hex');
      }),
    );
  const before = await digests();
  expect(before[0]).toBe(entry.sha256);
  const page = await server.get(`audit-reports/${entry.id}`);
  expect(page).toEqual(auditReportSchema.parse({ ...(await file('json')).json(), sha256: entry.sha256 }));

  server.goTo(700);
  await server.web1.scan([finding('/other')]);
  await server.waive(MEDIUM, '/other', 800, 'Later');
  await server.asAdmin('POST', `hosts/${server.db.id}/retire`);
  await server.database.write(async ({ host }) => {
    await host.updateMany({ data: { name: 'renamed' } });
    await host.deleteMany({ where: { id: server.web1.id } });
  });
  expect(await digests()).toEqual(before);
  expect(await server.get(`audit-reports/${entry.id}`)).toEqual(page);
});
