import { gzipSync } from 'node:zlib';
import { scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toSarif } from './output/sarif.ts';
import { readReport } from './read-report.ts';
import { finding, reportOf } from './testing/reports.ts';

const report = reportOf([finding('/srv/“a” {b\u00a0"')]);
const json = `${JSON.stringify(report, null, 2)}\n`;
const read = (content, root = scratchRoot()) => readReport(`${root.file('/scan', Buffer.from(content)).path}/scan`);

test.each([
  ['a BOM and CRLF', `\ufeff${json.replaceAll('\n', '\r\n')}`],
  ['UTF-16, as PowerShell redirects', Buffer.from(`\ufeff${json.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(json, 'utf16le').swap16()],
  ['blank lines around it', `\n\n${json}\n`],
])('a report with %s is read', (_name, content) => {
  expect(read(content)).toEqual(report);
});

test.each([
  ['it is empty', ''],
  ['it is empty', '\ufeff \r\n'],
  ['line 2 is a Markdown code fence', `Here:\n\`\`\`json\n${json}\`\`\`\n`],
  ['other text before the JSON, which starts on line 2', `hierwatch-agent: warning: look\n${json}`],
  ['more text after the JSON', json + json],
  ['line 2 has a no-break space', json.replace('\n  ', '\n\u00a0 ')],
  ['line 2 has a typographic quote', json.replace('"schemaVersion"', '“schemaVersion”')],
  ['line 3 is not valid JSON', json.replace(',', '')],
  ['line 2 has NaN without quotes', json.replace(': 1,', ': NaN,')],
  ['line 6 has a comma after the last item', json.replace('"web-1"', '"web-1",')],
  ['line 6 has a quote that is not closed', json.replace('web-1', 'web\n-1')],
  ['it is the text format', 'Hierwatch audit of web-1, default profile\n'],
  ['it is XML', '<?xml version="1.0"?>\n<testsuites/>'],
  ['it is SARIF', JSON.stringify(toSarif(report))],
  ['not an object', JSON.stringify(report.findings)],
  ['its field findings.0.path is wrong', json.replace('"/srv', '"srv')],
  ['it is compressed', gzipSync(json)],
])('the error says: %s', (cause, content) => {
  expect(() => read(content)).toThrow(cause);
});

test('a report that is cut off anywhere is called so', () => {
  const root = scratchRoot();
  const property = fc.property(fc.integer({ min: 1, max: json.length - 2 }), (length) => {
    expect(() => read(json.slice(0, length), root)).toThrow('it was cut off');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
