import picocolors from 'picocolors';
import { expect, test } from 'vitest';
import { finding, reportOf } from '../testing/reports.ts';
import { formatJunit } from './junit.ts';
import { toSarif } from './sarif.ts';
import { formatScanText } from './scan-text.ts';

const text = (report, all = false) =>
  formatScanText(report, { colours: picocolors.createColors(false), all, howToListAll: 'add --all' });

test('every format shows a roll-up with its count, size and examples', () => {
  const details = { count: 200_000, bytes: 2048, examples: ['/srv/www/a', '/srv/www/b'] };
  const report = reportOf([finding('/srv/www', { discriminator: 'flood:medium', details })]);
  expect(text(report)).toMatch(
    /\/srv\/www \(200,000 entries, 2\.0 KiB\)\n.*example +\/srv\/www\/a\n +example +\/srv\/www\/b/s,
  );
  expect(formatJunit(report, 'low')).toMatch(
    /\/srv\/www \(medium, 200,000 entries, 2\.0 KiB\).*example: \/srv\/www\/b/s,
  );
  expect(toSarif(report).runs[0].results[0]).toMatchObject({
    occurrenceCount: 200_000,
    message: { text: expect.stringContaining('Covers: 200,000 entries, 2.0 KiB\nExample: /srv/www/a') },
    relatedLocations: ['srv/www/a', 'srv/www/b'].map((uri) => ({ physicalLocation: { artifactLocation: { uri } } })),
  });
});

test('the text shows the higher severity and the other place, and counts what it leaves out', () => {
  const many = Array.from({ length: 90 }, (_, index) => finding(`/srv/www/${index}`));
  const report = reportOf([...many, finding('/var/lib/zz'), finding('/usr/zz', { severity: 'high' })]);
  expect(text(report)).toMatch(/\/usr\/zz \(high\).*\/srv\/www\/0\n.*\/var\/lib\/zz\n.*… and 72 more; add --all/s);
  expect(text(report, true).match(/^ {2}\//gm)).toHaveLength(92);
});

test('a folded row prints no command, and --all unfolds it', () => {
  const leftover = (index: number) =>
    finding(`/var/tmp/core.${index}`, {
      details: { bytes: index },
      fix: { advice: 'Delete it.', command: `rm ${index}` },
    });
  const report = reportOf([1, 2, 3, 4, 5].map(leftover));
  expect(text(report)).toMatch(
    /core\.\* \(5 similar names, 15 B in all\).*largest +\/var\/tmp\/core\.5 .*Delete it\./s,
  );
  expect(text(report)).not.toContain('command');
  expect(text(report, true).match(/rm \d/g)).toEqual(['rm 5', 'rm 4', 'rm 3', 'rm 2', 'rm 1']);
});

test('the text shows three examples of a roll-up, and --all the rest', () => {
  const details = { count: 500, examples: ['a', 'b', 'c', 'd', 'e'].map((name) => `/srv/${name}`) };
  const report = reportOf([finding('/srv', { discriminator: 'flood:medium', details })]);
  expect([false, true].map((all) => text(report, all).match(/example/g).length)).toEqual([3, 5]);
});

test('a command that a format would have to escape is left out of it', () => {
  const withCommand = (name: string) =>
    reportOf([finding(`/${name}`, { fix: { advice: 'Close it.', command: `chmod o-w -- '/${name}'` } })]);
  const sarifText = (report) => toSarif(report).runs[0].results[0].message.text;
  expect(sarifText(withCommand('\ufffe'))).toContain("Command: chmod o-w -- '/\ufffe'");
  expect(sarifText(withCommand('[a](b)'))).not.toContain('chmod');
  expect(formatJunit(withCommand('[a](b)'), 'low')).toContain("command: chmod o-w -- '/[a](b)'");
  expect(formatJunit(withCommand('\ufffe'), 'low')).not.toContain('chmod');
});
