import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('pages 1,000 findings of a rule, and still shows the rules after it', async ({ page, signIn, addHost }) => {
  const many = Array.from({ length: 1000 }, (_, index) => finding(`/srv/file-${1000 + index}`));
  const unknown = finding('/srv/odd', { rule: 'zz-from-a-newer-agent', severity: 'low', observed: 'something new' });
  const hostPage = await addHost('web-1', { findings: [...many, unknown] });
  await signIn();
  await page.goto(hostPage);

  const newer = page.getByRole('region', { name: 'zz-from-a-newer-agent' });
  await expect(newer).toContainText('This server does not know this rule yet.');
  await expect(newer).toContainText('something new');

  const rows = page.getByRole('region', { name: 'world-writable-file' }).getByRole('listitem');
  await expect(rows).toHaveCount(5);
  await page.getByRole('link', { name: 'Show all 1,000 findings' }).click();
  await expect(rows).toHaveCount(50);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(rows.first()).toContainText('/srv/file-1050');
  await page.getByRole('link', { name: 'Show every finding' }).click();
  await expect(newer).toBeVisible();

  await page.getByRole('link', { name: '1 low' }).click();
  await expect(rows).toHaveCount(0);
  await expect(newer).toBeVisible();
});

test('a scan with gaps is not shown as clean', async ({ page, signIn, addHost }) => {
  const gaps = Array.from({ length: 30 }, (_, index) => ({
    path: `/home/user-${10 + index}`,
    reason: 'unreadable',
    message: 'Permission denied',
  }));
  const skipped = [{ path: '/mnt/share', reason: 'remote-mount', message: 'An nfs4 mount' }];
  const hostPage = await addHost('web-1', { gaps, skipped, privileged: false });
  await signIn();
  await page.goto(hostPage);

  await expect(page.getByText('The last scan ran without root and has 30 gaps')).toBeVisible();
  await expect(page.getByRole('heading', { name: 'No findings in what was scanned' })).toBeVisible();
  await page.getByRole('link', { name: 'See what it missed' }).click();
  await expect(page.getByRole('row', { name: '/home/user-10' })).toContainText('Permission denied');
  await expect(page.getByRole('table', { name: 'Skipped on purpose' })).toContainText('/mnt/share');
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(page.getByRole('row', { name: '/home/user-39' })).toBeVisible();
  await expectPresentable(page);
});

test('a host that never reported says so', async ({ page, signIn, addHost }) => {
  await addHost('new-1');
  await signIn();
  await page.getByRole('link', { name: 'new-1' }).click();
  await expect(page.getByRole('heading', { name: 'Not scanned yet' })).toBeVisible();
});
