import { csvObjects } from '../../apps/server/src/views/exports/testing/parse-csv.ts';
import { expectPresentable } from './support/checks.ts';
import { download } from './support/download.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

const SHARED = '/etc/app/settings.conf';

function writable(path: string, severity: 'high' | 'medium' = 'high') {
  return finding(path, { severity, fix: { advice: 'Take write access away.', command: `chmod o-w -- ${path}` } });
}

test('one fault on many hosts is one row, which leads to its hosts and its rule', async ({ page, signIn, addHost }) => {
  await signIn('/findings');
  await expect(page.getByRole('heading', { name: 'No hosts yet' })).toBeVisible();

  const uploads = Array.from({ length: 50 }, (_, index) => writable(`/srv/uploads/${index + 10}.png`, 'medium'));
  const others = [finding('/srv/disk', { rule: 'device-outside-dev' }), finding('/opt/x', { rule: 'next-year' })];
  await addHost('web-1', { findings: [writable(SHARED), ...others] }, { labels: { env: 'prod' } });
  await addHost('web-2', { findings: [writable(SHARED)] }, { labels: { env: 'prod' } });
  await addHost('test-1', { findings: [writable(SHARED), ...uploads] });
  await page.reload({ waitUntil: 'networkidle' });

  const rows = page.locator('tbody tr');
  await expect(rows).toHaveCount(50);
  await expect(rows.first()).toContainText(`chmod o-w -- ${SHARED}`);
  await expect(rows.first().getByRole('link', { name: '3 hosts' })).toBeVisible();
  expect(csvObjects(await download(page, 'CSV'))).toHaveLength(53);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(rows).toHaveCount(3);

  await page.getByRole('combobox', { name: 'Label' }).selectOption('env=prod');
  await expect(rows).toContainText([SHARED, '/srv/disk', '/opt/x']);
  await expectPresentable(page);
  await page.getByRole('link', { name: '2 hosts' }).click();
  await expect(rows).toContainText(['web-1', 'web-2']);
  await expectPresentable(page);
  await page.getByRole('link', { name: 'Remove filter: Label' }).click();
  await expect(rows).toHaveCount(3);
  const exported = JSON.parse(await download(page, 'JSON'));
  expect(exported.map(({ host }) => host.name)).toEqual(['web-1', 'web-2', 'test-1']);

  await page.getByRole('link', { name: 'Waived', exact: true }).click();
  await expect(page.getByRole('heading', { name: 'No finding matches' })).toBeVisible();
  await page.goto('/findings/list?status=resolved&resolution=fixed&resolvedFrom=2026-03-02T00:00:00Z');
  await expect(page.getByRole('list', { name: 'Filters' })).toContainText('2026-03-02 00:00:00 UTC');

  await page.getByRole('link', { name: 'Rules', exact: true }).click();
  await expect(rows.filter({ hasText: 'world-writable-file' })).toContainText('3 failing');
  await page.getByRole('link', { name: 'next-year' }).click();
  await expect(page.getByText('A newer agent reports this rule')).toBeVisible();
  await expect(rows).toContainText(['/opt/x']);

  await page.goto('/rules/device-outside-dev');
  await expect(page.getByRole('region', { name: 'Where it fails now' })).toContainText('1 open finding on 1 host');
  await expect(page.getByRole('table', { name: 'Built-in exemptions' })).toBeVisible();
  await expectPresentable(page);

  await page.goto('/findings?q=settings');
  await page.getByRole('button', { name: 'Waive…' }).click();
  await page.getByRole('textbox', { name: 'Reason' }).fill('The vendor needs it');
  await page.getByRole('button', { name: 'Save waiver' }).click();
  await expect(rows).toHaveCount(0);
  await page.getByRole('link', { name: 'Waived', exact: true }).click();
  await page.getByRole('link', { name: '3 hosts' }).click();
  await expect(rows.getByRole('link', { name: 'The vendor needs it' })).toHaveCount(3);
});
