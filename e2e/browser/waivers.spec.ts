import { expectAccessible, expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('a waiver is previewed, saved, shown with its findings, and revoked', async ({ page, signIn, addHost }) => {
  const odd = '/srv/app/<b>=cmd%_\\x0a';
  await addHost('web-1', { findings: [finding('/srv/app/a.log'), finding(odd), finding('/etc/motd')] });
  await addHost('<i>web-2', { findings: [finding(`/srv/app/${'x'.repeat(4000)}`)] });
  await signIn('/waivers');
  await expect(page.getByText('No waiver is active')).toBeVisible();

  await page.getByRole('button', { name: 'New waiver' }).click();
  const dialog = page.getByRole('dialog');
  const preview = dialog.getByRole('status', { name: 'Preview' });
  await dialog.getByLabel('Rule').selectOption('world-writable-file');
  await dialog.getByLabel('Path or pattern').fill('/srv/*');
  await expect(preview).toContainText('Matches no finding now');
  await dialog.getByLabel('Path or pattern').fill('/srv/**');
  await expect(preview).toContainText('Matches 3 findings on 2 hosts');
  await expect(preview).toContainText(odd);
  await dialog.getByLabel('Reason').fill('The <vendor> installer needs these until its next release');
  await expectPresentable(page);
  await dialog.getByRole('button', { name: 'Save waiver' }).click();

  const row = page.getByRole('row', { name: /vendor/ });
  await expect(row).toContainText('The <vendor> installer');
  await expect(row.getByRole('cell', { name: '3', exact: true })).toBeVisible();
  await expectAccessible(page);
  await row.getByRole('link', { name: '/srv/**' }).click();
  await expect(page.getByRole('table', { name: 'Findings' })).toContainText(odd);
  await expectPresentable(page);

  await page.getByRole('button', { name: 'Revoke' }).click();
  await dialog.getByRole('button', { name: 'Revoke' }).click();
  await expect(page.getByRole('link', { name: 'Open again' })).toHaveAttribute('aria-current', 'page');
  await expect(page.getByRole('table', { name: 'Findings' })).toContainText(odd);
  await page.goto('/waivers?status=revoked');
  await expect(row).toContainText('Revoked');
});
