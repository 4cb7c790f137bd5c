import { execFileSync } from 'node:child_process';
import { type AuditReport, auditReportSchema } from '@hierwatch/contracts';
import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { sampleAuditReport, sampleGroup, sampleHost } from '../../../testing/audit-report.ts';
import { renderReportPdf } from './index.ts';

const SECTIONS = [
  'Priorities',
  'New, fixed and oldest findings',
  'Results per rule',
  'Results per host',
  'Time to fix',
  'Waivers in force',
  'Silent and incomplete hosts',
  'Scope and method',
];

function extract(pdf: Buffer, mode: string) {
  return execFileSync('pdftotext', [mode, '-', '-'], { input: pdf, encoding: 'utf8', maxBuffer: 2 ** 26 });
}

function expectWordsApartAndOnThePage(pdf: Buffer) {
  for (const page of extract(pdf, '-bbox').split('<page ')) {
    const words = Array.from(page.matchAll(/xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*)</g), (match) => {
      const [left = 0, top = 0, right = 0, bottom = 0] = match.slice(1, 5).map(Number);
      return { left, top, right, bottom, text: match[5] };
    });
    expect(words.filter(({ left, right, bottom }) => left < 47 || right > 548 || bottom > 816)).toEqual([]);
    const overlapping = words.filter((a) =>
      words.some(
        (b) =>
          a !== b &&
          a.left < b.right - 0.5 &&
          b.left < a.right - 0.5 &&
          a.top < b.bottom - 0.5 &&
          b.top < a.bottom - 0.5,
      ),
    );
    expect(overlapping).toEqual([]);
  }
}

/** Checks what holds for every report, and returns its text with single spaces. */
async function read(report: AuditReport) {
  const pdf = await renderReportPdf(auditReportSchema.parse(report));
  const pages = extract(pdf, '-layout')
    .split('\f')
    .slice(0, -1)
    .map((page) => page.replace(/ +/g, ' ').replace(/^ /gm, ''));
  for (const [index, page] of pages.entries()) {
    expect(page).toContain(`Report ${report.id} Page ${index + 1} of ${pages.length}`);
    expect(page.includes('DEMO DATA')).toBe(report.demo);
  }
  expect(pages[0]).toContain('Open the longest');
  expect(pages[1]).toMatch(/^Contents\n+Summary 1$/m);
  for (const title of SECTIONS) {
    const index = pages.findIndex((page) => page.split('\n').includes(title));
    expect(pages[1]).toContain(`\n${title} ${index + 1}\n`);
    expect(pages[index]).not.toMatch(new RegExp(`^${title}\n+Report `, 'm'));
  }
  expectWordsApartAndOnThePage(pdf);
  return { pages, text: pages.join('\n') };
}

test('gives the figures on page one, and dates in the report’s time zone', async (context) => {
  needs(context, 'pdftotext');
  const { pages, text } = await read(sampleAuditReport({ demo: true }));
  for (const line of [
    'Period: 2 Mar 2026 06:00 to 9 Mar 2026 06:00 (Europe/Berlin)',
    '7 of 12 hosts were compliant. The score was 91 out of 100, up from 87.',
    'Non-compliant 3 5 −2',
    'Score 91 87 +4',
    'Open 3 2 1 0',
    'Fixed 5 0 5 0',
  ]) {
    expect(pages[0]).toContain(line);
  }
  expect(text).toContain('world-writable-file High 7 2 1 1 0 2 2 0');
  expect(text).toContain('$ chmod o-w /etc/cron.d/backup');
  expect(text).toContain('Medium 5 30 hours 5 days');
  expect(text).toContain('/opt/vendor/spool/* Label role=batch operator 4 19 Mar 2026');
  expect(text).toContain('Expires soon');
  expect(text).toContain(`SHA-256 ${'9f2b'.repeat(16)}`);
});

test('gives the same bytes each time, whatever it made in between', async () => {
  const first = await renderReportPdf(sampleAuditReport());
  const other = await renderReportPdf(sampleAuditReport({ label: 'site=Zürich' }));
  expect(first.equals(other)).toBe(false);
  expect(first.equals(await renderReportPdf(sampleAuditReport()))).toBe(true);
  expect(first.toString('latin1')).toContain('D:20260309050126Z');
  expect(first.toString('latin1')).not.toContain('Helvetica');
});

test('keeps long and odd text legible and in its place', async (context) => {
  needs(context, 'pdftotext');
  const long = `/start/${'W'.repeat(4000)}/end`;
  const groups = [
    sampleGroup({ path: long, exampleHost: long, advice: long, command: `rm -r ${long}` }),
    sampleGroup({ path: '/日/é\u202e\u200bא\n', advice: long, command: 'rm -r /日' }),
    sampleGroup({ path: '/<b>(x)\\x0a', advice: long, exampleHost: `e${'\u0301'.repeat(50)}` }),
  ];
  const list = { total: 3, items: groups };
  const host = sampleHost(long, { os: long });
  const findings = groups.map((group) => ({ ...group, message: long }));
  const waivers = sampleAuditReport().waivers.items.map((waiver) => ({
    ...waiver,
    path: long,
    scope: long,
    author: long,
    reason: long,
  }));
  const { text } = await read(
    sampleAuditReport({
      label: `a=${long}`,
      createdBy: long,
      priorities: list,
      newest: list,
      mended: list,
      oldest: list,
      waivers: { total: 1, items: waivers },
      silentHosts: { total: 1, items: [host] },
      hostDetails: { total: 1, items: [{ ...host, findings }] },
    }),
  );
  expect(text).toMatch(/\/start\/W+\[…\]W+\/end/);
  expect(text).toContain('The CSV and JSON files have it whole.');
  expect(text).toContain('/\\xe6\\x97\\xa5/é\\xe2\\x80\\xae\\xe2\\x80\\x8b\\xd7\\x90\\x0a');
  expect(text).toContain('/<b>(x)\\x0a');
  expect(text).not.toContain('rm -r');
  expect(text).toContain('The command cannot be printed exactly.');
});

test('sums up 10,000 hosts, and says what it leaves out', async (context) => {
  needs(context, 'pdftotext');
  const sample = sampleAuditReport();
  const openFindings = { high: 100_000, medium: 400_000, low: 500_000 };
  const hosts = Array.from({ length: 200 }, (_, index) =>
    sampleHost(`node-${index}`, { openFindings: { high: 20, medium: 0, low: 0 } }),
  );
  const findings = Array.from({ length: 8 }, () => ({ ...sampleGroup(), message: 'Its mode is 0777.' }));
  const hostsByState = { compliant: 1000, 'non-compliant': 6000, incomplete: 1000, silent: 2000 };
  const { pages, text } = await read({
    ...sample,
    fleet: { ...sample.fleet, hosts: 10_000, hostsByState },
    openFindings,
    silentHosts: { total: 2000, items: hosts },
    hostDetails: { total: 10_000, items: hosts.map((host) => ({ ...host, findings })) },
  });
  expect(pages.length).toBeLessThan(40);
  expect(pages[0]).toContain('Open 1,000,000 100,000 400,000 500,000');
  expect(text).toContain('9,800 more not listed here (200 of 10,000 shown). The CSV and JSON files are complete.');
  expect(text).toContain('1,800 more not listed here');
  expect(text).toContain('12 more not listed here (8 of 20 shown)');
  expect(text).toContain('The worst findings of the first 50');
  const withHostRows = pages.filter((page) => /^node-\d+ Non-compliant 81/m.test(page));
  expect(withHostRows.length).toBeGreaterThan(2);
  for (const page of withHostRows) expect(page).toContain('Host State Score High Medium Low Waived Last scan');
}, 30_000);

test('says so in each section when the fleet is empty', async (context) => {
  needs(context, 'pdftotext');
  const sample = sampleAuditReport();
  const hostsByState = { compliant: 0, 'non-compliant': 0, incomplete: 0, silent: 0 };
  const fleet = { at: sample.to, hosts: 0, hostsByState, score: null };
  const none = { total: 0, items: [] };
  const { text } = await read({
    ...sample,
    ...{ fleet, previous: fleet, trend: [fleet], rules: [], timeToFix: [], closedOtherwise: {} },
    ...{ priorities: none, newest: none, mended: none, oldest: none },
    ...{ waivers: none, silentHosts: none, incompleteHosts: none, hostDetails: none },
  });
  for (const line of [
    'No hosts were in scope',
    'There is no score to chart yet.',
    'No finding needs action.',
    'No rule has a result',
    'There is no host to list.',
    'No finding was fixed',
    'No waiver was in force.',
    'No host was silent.',
  ]) {
    expect(text).toContain(line);
  }
  expect(text).not.toMatch(/NaN|null|undefined/);
});
