import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Page } from '@playwright/test';
import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

async function startReceiver() {
  const receiver = { status: 200, bodies: [] as string[] };
  const server = createServer(async (request, response) => {
    receiver.bodies.push(await text(request));
    response.writeHead(receiver.status, { connection: 'close' }).end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`;
  return Object.assign(receiver, { url, stop: () => server.close() });
}

async function saved(page: Page, format: string) {
  const started = page.waitForEvent('download');
  await page.getByRole('link', { name: `Download as ${format}` }).click();
  return readFile(await (await started).path());
}

test('an admin adds a webhook, tests it and gives it a schedule', async ({ page, signIn }) => {
  const receiver = await startReceiver();
  const dialog = page.getByRole('dialog');
  await signIn('/admin/destinations');
  await expect(page.getByText('Mail is not configured')).toBeVisible();
  await page.getByRole('button', { name: 'New destination' }).click();
  await dialog.getByLabel('Name').fill('<b>Tickets');
  await dialog.getByLabel('Kind').selectOption('Webhook');
  await dialog.getByLabel('URL').fill(receiver.url);
  await dialog.getByLabel('A host gone silent').check();
  await dialog.getByRole('button', { name: 'Add destination' }).click();
  await expect(dialog.locator('code')).toHaveText(/^\S{20,}$/);
  await dialog.getByRole('button', { name: 'Done' }).click();

  // An edit that leaves the URL empty keeps it.
  await page.getByRole('button', { name: 'Edit' }).click();
  await dialog.getByLabel('A new high finding').check();
  await dialog.getByRole('button', { name: 'Save' }).click();
  await expect(dialog).toBeHidden();
  const destination = page.getByRole('row', { name: '<b>Tickets' });
  await expect(destination).toContainText(/A new high finding\s*A host gone silent/);

  receiver.status = 503;
  await page.getByRole('button', { name: 'Send test' }).click();
  await expect(destination.getByRole('alert')).toContainText(/not delivered.*503/);
  receiver.status = 200;
  await page.getByRole('button', { name: 'Send test' }).click();
  await expect(destination.getByRole('status')).toHaveText('The test was delivered.');
  expect(receiver.bodies).toHaveLength(2);
  receiver.stop();
  await expectPresentable(page);

  await page.getByRole('link', { name: 'Add to a schedule' }).click();
  await page.getByRole('button', { name: 'New schedule' }).click();
  await dialog.getByLabel('Label').fill('env=prod');
  await dialog.getByLabel('Weekday').selectOption('Friday');
  await dialog.getByLabel('Time', { exact: true }).fill('17:30');
  await dialog.getByLabel('Time zone').fill('Asia/Tokyo');
  await dialog.getByLabel('<b>Tickets').check();
  await dialog.getByRole('button', { name: 'Add schedule' }).click();
  const schedule = page.getByRole('row', { name: 'env=prod' });
  await expect(schedule).toContainText(/Friday, 17:30.*Asia\/Tokyo.*17:30.*<b>Tickets/);

  const fleet = page.getByRole('row', { name: 'Whole fleet' });
  await fleet.getByRole('button', { name: 'Edit' }).click();
  await dialog.getByLabel('<b>Tickets').check();
  await dialog.getByRole('button', { name: 'Save' }).click();
  await expect(dialog).toBeHidden();
  await expect(fleet).toContainText(/Monday, 06:00.*<b>Tickets/);
  await expect(fleet.getByRole('button', { name: 'Delete' })).toBeHidden();
  await schedule.getByRole('button', { name: 'Delete' }).click();
  await dialog.getByRole('button', { name: 'Delete' }).click();
  await expect(schedule).toBeHidden();

  await page.getByRole('link', { name: 'Deliveries' }).click();
  await expect(page.getByRole('heading', { name: 'No deliveries yet' })).toBeVisible();
});

test('a report made now agrees with the overview, and its files download', async ({ page, signIn, addHost }) => {
  await addHost(`<i>${'x'.repeat(3997)}`, { findings: [finding(`/etc/${'y'.repeat(3000)}`), finding('/etc/b')] });
  await addHost('db-1', { findings: [finding('/etc/c', { severity: 'medium' })] });
  await addHost('web-1', {});
  await signIn('/overview');
  const counts = { 'Non-compliant': 2, Incomplete: 0, Silent: 0, Compliant: 1 };
  const figures = Object.entries(counts).map(([state, hosts]) => new RegExp(`^${state}${hosts}\\D`));
  await expect(page.getByRole('navigation', { name: 'Hosts by state' }).getByRole('link')).toContainText(figures);

  await page.goto('/reports');
  await expect(page.getByText(/next weekly report is due on .* 06:00/)).toBeVisible();
  await page.getByRole('button', { name: 'Make a report' }).click();
  await page.getByLabel('Period').selectOption('Another period');
  await page.getByLabel('Start').fill('2020-01-01T00:00');
  await page.getByLabel('End').fill('2999-01-01T00:00');
  await page.getByRole('button', { name: 'Make report' }).click();
  await expect(page.getByText('The end is in the future')).toBeVisible();
  await page.getByLabel('Period').selectOption('7');
  await page.getByRole('button', { name: 'Make report' }).click();

  await expect(page.getByRole('list', { name: 'Score and hosts by state' }).getByRole('listitem')).toContainText(
    figures,
  );
  await expect(page.getByRole('region', { name: 'What to do first' })).toContainText('/etc/b');
  expect((await saved(page, 'PDF')).toString('latin1', 0, 5)).toBe('%PDF-');
  const json = await saved(page, 'JSON');
  await expect(page.getByText(createHash('sha256').update(json).digest('hex'))).toBeVisible();
  await expectPresentable(page);

  await page.goto('/reports');
  await expect(page.getByRole('row', { name: 'Whole fleet' })).toContainText(/75%.*2 non-compliant.*1 compliant/);
});
