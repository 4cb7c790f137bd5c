import { CHECK_IN_ROUTE, ENROL_ROUTE, SENDER_HEADERS } from '@hierwatch/contracts';
import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('a clone shows on the list and the host page until an admin dismisses it', async ({
  page,
  server,
  signIn,
  request,
}) => {
  const post = (route, secret, data, headers = {}) =>
    request.post(route, { data, headers: { authorization: `Bearer ${secret}`, ...headers } });
  const { hostKey } = await (
    await post(ENROL_ROUTE, await server.createToken('enrol'), { host: { hostname: 'web-1' } })
  ).json();
  const status = { scanning: false, spool: { waiting: 0, refused: 1, dropped: 3 } };
  for (const boot of ['a', 'b', 'a'])
    await post(CHECK_IN_ROUTE, hostKey, { agentVersion: '0.1.0', status }, { [SENDER_HEADERS.bootId]: boot });

  await signIn();
  await expect(page.getByRole('row', { name: /web-1/ })).toContainText('Cloned');
  await page.getByRole('link', { name: 'web-1' }).click();
  await expect(page.getByText('hierwatch-agent enrol --force')).toBeVisible();
  await expect(page.getByText('lost 3 reports')).toBeVisible();
  await expectPresentable(page);

  await page.getByRole('button', { name: 'Dismiss…' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Dismiss' }).click();
  await expect(page.getByText('Another machine has this host’s key')).toBeHidden();
});

test('a reinstalled host adopts its history only after a confirmation', async ({ page, addHost, signIn }) => {
  await addHost('web-1', { findings: [finding('/srv/kept'), finding('/srv/gone')] });
  const reinstalled = await addHost('web-1', { findings: [finding('/srv/kept')] });
  await signIn();
  await page.goto(reinstalled);
  const open = page.getByRole('button', { name: 'Adopt history…' });
  await open.click();
  await expectPresentable(page);
  await page.getByRole('button', { name: 'Cancel' }).click();
  await open.click();
  await page.getByRole('dialog').getByRole('button', { name: 'Adopt history' }).click();
  await expect(page.getByText('Was this host reinstalled?')).toBeHidden();

  await page.goto(`${reinstalled}?tab=resolved`);
  await expect(page.getByText('/srv/gone').first()).toBeVisible();
  await page.goto('/hosts');
  await expect(page.getByRole('link', { name: 'web-1' })).toHaveCount(1);
});
