import { expect, test } from 'vitest';
import { finding, gap, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

const flood = (path, severity = 'medium') => finding(path, { severity, discriminator: `flood:${severity}` });

/** How the findings of the earlier scans stand after the last. */
async function resolutionsAfter(...scans) {
  const server = await testServer();
  const host = await server.enrol();
  for (const scan of scans) await host.scan(Array.isArray(scan) ? { findings: scan } : scan);
  const { items } = await server.get('findings', { status: 'resolved' });
  return Object.fromEntries(items.map(({ path, resolution }) => [path, resolution]));
}

test('findings that become part of a flood are replaced, and one beside it is fixed', async () => {
  const singles = ['/srv/app/a', '/srv/app/deep/b', '/srv/app2/c'].map((path) => finding(path));
  expect(await resolutionsAfter(singles, [flood('/srv/app')])).toEqual({
    '/srv/app/a': 'replaced',
    '/srv/app/deep/b': 'replaced',
    '/srv/app2/c': 'fixed',
  });
});

test.each([
  ['is gone', [], 'fixed'],
  ['is gone, while a neighbour appears', [finding('/srv/app-old/a'), finding('/srv/app2')], 'fixed'],
  ['shrinks to a few entries', [finding('/srv/app/a')], 'replaced'],
  ['moves down', [flood('/srv/app/cache')], 'replaced'],
  ['moves up', [flood('/srv')], 'replaced'],
  ['changes its severity', [flood('/srv/app', 'low')], 'replaced'],
  ['lies partly in a gap', { gaps: [gap('/srv/app/cache')] }, undefined],
  ['lies partly in an exclusion', { skipped: [{ ...gap('/srv/app/cache'), reason: 'excluded' }] }, 'excluded'],
])('a flood that %s', async (_how, next, resolution) => {
  expect((await resolutionsAfter([flood('/srv/app')], next))['/srv/app']).toBe(resolution);
});

test('a graver finding inside a lasting flood can be fixed', async () => {
  const graver = finding('/srv/app/key', { severity: 'high' });
  expect(await resolutionsAfter([flood('/srv/app'), graver], [flood('/srv/app')])).toEqual({ '/srv/app/key': 'fixed' });
});

test('a finding replaces those of the rules that it says it covers', async () => {
  const earlier = [finding('/etc/a', { rule: 'one' }), finding('/etc/b', { rule: 'two' })];
  const rules = [ruleResult({ count: 1 }), ruleResult({ id: 'one' }), ruleResult({ id: 'two' })];
  expect(await resolutionsAfter(earlier, { findings: [finding('/etc', { covers: ['one'] })], rules })).toEqual({
    '/etc/a': 'replaced',
    '/etc/b': 'fixed',
  });
});
