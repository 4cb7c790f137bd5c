import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('the overview is home, and its numbers lead to their lists', async ({ page, signIn, addHost }) => {
  await signIn('/');
  await expect(page).toHaveURL('/overview');
  await expect(page.getByRole('heading', { name: 'No hosts yet' })).toBeVisible();
  await expect(page.getByRole('button', { name: 'Add host' })).toBeVisible();

  await addHost(`<i>${'x'.repeat(3997)}`, { findings: [finding('/etc/a'), finding('/etc/b')] });
  await addHost('db-1', { findings: [finding('/etc/c', { severity: 'medium' })] });
  await addHost('web-1', {});
  await page.reload();
  await expect(page.getByRole('list', { name: 'Worst hosts' }).getByRole('listitem')).toContainText(['<i>x', 'db-1']);
  await page.locator('[data-day]').last().hover();
  await expect(page.locator('[data-day]').last().getByText('Non-compliant')).toBeVisible();
  await page.getByText('Show as a table').click();
  await expect(page.getByRole('row', { name: 'Now' }).getByRole('cell')).toHaveText(['1', '0', '2', '0', '75%']);
  await expectPresentable(page);

  for (const name of ['Non-compliant 2', '2 hosts']) {
    await page.goto('/overview');
    await page.getByRole('link', { name }).click();
    await expect(page.getByText('Showing 2 of 2 hosts')).toBeVisible();
  }
  await page.goto('/overview');
  await page.getByRole('link', { name: 'New and high 2' }).click();
  await expect(page.getByText('/etc/b', { exact: true })).toBeVisible();
  await expect(page.getByText('/etc/c', { exact: true })).toBeHidden();
});
