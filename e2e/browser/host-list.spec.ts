import { expectAccessible, expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

const names = (page) => page.getByRole('table', { name: 'Hosts' }).locator('td:first-child a[href^="/hosts/"]');

test('shows each state, and filters through the URL', async ({ page, signIn, addHost }) => {
  await addHost('db-1', { findings: [finding('/etc/a'), finding('/etc/b', { severity: 'low' })] });
  await addHost('db-2', { gaps: [{ path: '/root', reason: 'unreadable', message: 'Permission denied' }] });
  await addHost('new-1');
  await addHost('web-1', {}, { os: { id: 'rocky', version: '9', name: 'Rocky Linux 9' }, labels: { env: '<b>%_' } });
  await signIn();

  const cells = (name) => page.getByRole('row', { name }).getByRole('cell');
  await expect(cells('db-1')).toContainText(['Debian', 'Non-compliant', '50%', '1 high1 low', /now|ago/, /now|ago/]);
  await expect(cells('db-2')).toContainText(['db-2', 'Incomplete']);
  await expect(cells('new-1')).toContainText(['Silent', 'No score', 'Unknown', /now|ago/, 'Never']);
  await expect(cells('web-1')).toContainText(['Rocky Linux 9', 'Compliant', '100%']);
  await expectPresentable(page);

  await page.getByRole('link', { name: 'Non-compliant 1' }).click();
  await expect(page).toHaveURL('/hosts?state=non-compliant');
  await expect(names(page)).toHaveText(['db-1']);

  await page.getByRole('searchbox').fill('WEB');
  await expect(page.getByRole('heading', { name: 'No host matches' })).toBeVisible();
  await page.getByRole('combobox', { name: 'State' }).selectOption('Any state');
  await expect(page).toHaveURL('/hosts?q=WEB');
  await page.reload();
  await expect(page.getByRole('searchbox')).toHaveValue('WEB');
  await expect(names(page)).toHaveText(['web-1']);

  await page.getByRole('link', { name: 'All hosts 4' }).click();
  await expect(names(page)).toHaveCount(4);
  await page.getByRole('link', { name: 'Host', exact: true }).click();
  await expect(names(page)).toHaveText(['web-1', 'new-1', 'db-2', 'db-1']);
  await expect(page.getByRole('columnheader', { name: 'Host' })).toHaveAttribute('aria-sort', 'descending');
  await page.getByRole('link', { name: 'env=<b>%_' }).click();
  await expect(names(page)).toHaveText(['web-1']);
  await expect(page.getByRole('link', { name: 'CSV' })).toHaveAttribute('href', /label=env%3D%3Cb%3E%25_&sort=-name/);
  await page.getByRole('combobox', { name: 'Label' }).selectOption('Any label');
  await page.getByRole('combobox', { name: 'Operating system' }).selectOption('debian:12');
  await expect(names(page)).toHaveText(['new-1', 'db-2', 'db-1']);

  await page.getByRole('searchbox').fill('nothing');
  await page.getByRole('link', { name: 'Clear filters' }).click();
  await expect(names(page)).toHaveCount(4);
  await expect(page.getByRole('searchbox')).toHaveValue('');
});

test('pages through a fleet, and through a search', async ({ page, signIn, addHost }) => {
  await addHost('db-1');
  for (let number = 10; number < 62; number++) await addHost(`web-${number}`);
  await signIn();

  await expect(names(page)).toHaveCount(50);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(names(page)).toHaveText(['web-59', 'web-60', 'web-61']);

  await page.getByRole('searchbox').fill('web');
  await expect(names(page).first()).toHaveText('web-10');
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(names(page)).toHaveText(['web-60', 'web-61']);
  await page.getByRole('link', { name: 'First page' }).click();
  await expect(page).toHaveURL('/hosts?q=web');
});

test('an admin labels a host, revokes its key and retires it', async ({ page, signIn, addHost }) => {
  const hostPage = await addHost('db-1', { findings: [finding('/etc/a')] });
  await signIn(hostPage);
  const dialog = page.getByRole('dialog');
  const confirm = async (name) => {
    await page.getByRole('button', { name: `${name}…` }).click();
    await dialog.getByRole('button', { name, exact: true }).click();
    await expect(dialog).toBeHidden();
  };

  await page.getByRole('button', { name: 'Assign labels…' }).click();
  await dialog.getByRole('textbox').fill('env=prod\nteam');
  await dialog.getByRole('button', { name: 'Save labels' }).click();
  await expect(dialog.getByRole('alert')).toHaveText('Line 2 must be NAME=VALUE.');
  await expectAccessible(page);
  await dialog.getByRole('textbox').fill('env=prod');
  await dialog.getByRole('button', { name: 'Save labels' }).click();
  await expect(dialog).toBeHidden();
  await confirm('Revoke key');
  await page.goto('/hosts?label=env=prod');
  await expect(page.getByRole('row', { name: 'db-1' })).toContainText('Key revoked');

  await names(page).click();
  await confirm('Retire');
  await page.goto('/hosts');
  await page.getByRole('link', { name: '1 retired host' }).click();
  await expect(page.getByRole('row', { name: 'db-1' })).toContainText('Retired');
});
