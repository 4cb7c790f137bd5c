import { OIDC_CALLBACK_ROUTE } from '@hierwatch/contracts';
import { CLIENT, startProvider } from '../../apps/server/src/access/auth/testing/oidc-provider.ts';
import { startServer } from '../support/processes.ts';
import { expectAccessible, expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';

const press = (within, name) => within.getByRole('button', { name, exact: true }).click();

test('an admin manages a user and a token, and finds both in the audit log', async ({
  page,
  browser,
  request,
  signIn,
  allowStatus,
}) => {
  allowStatus(409);
  await signIn('/admin');
  const dialog = page.getByRole('dialog');
  const row = (text) => page.getByRole('row').filter({ hasText: text });

  await press(row('You'), 'Change role…');
  await dialog.getByLabel('Role').selectOption('viewer');
  await press(dialog, 'Save role');
  await expect(dialog).toContainText('admin is the last admin');
  await page.keyboard.press('Escape');

  await press(page, 'New user');
  await dialog.getByLabel('Username').fill('kim');
  await press(dialog, 'Create user');
  const link = await dialog.locator('code').innerText();
  await expectAccessible(page);
  await press(dialog, 'Done');
  await expect(row('kim')).toContainText('No password yet');
  await expectPresentable(page);

  const kim = await browser.newPage();
  await kim.goto(link);
  await expect(kim.getByRole('heading', { name: 'Set a password' })).toBeVisible();
  await kim.goto(page.url());
  await expect(kim.getByRole('heading', { name: 'You are not allowed here' })).toBeVisible();
  await press(row('kim'), 'Disable…');
  await press(dialog, 'Disable');
  await expect(row('kim')).toContainText('Disabled');
  await kim.reload();
  await expect(kim.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  await kim.close();

  const name = '<b>=cmd 100%_</b>';
  await page.getByRole('link', { name: 'Tokens' }).click();
  await press(page, 'New token');
  await dialog.getByLabel('Name').fill(name);
  await press(dialog, 'Create token');
  const headers = { authorization: `Bearer ${await dialog.locator('code').innerText()}` };
  await press(dialog, 'Done');
  expect((await request.get('/api/v1/fleet', { headers })).status()).toBe(200);
  await expectPresentable(page);
  await press(row(name), 'Revoke…');
  await press(dialog, 'Revoke');
  await expect(row(name)).toContainText('Revoked');
  expect((await request.get('/api/v1/fleet', { headers })).status()).toBe(401);

  await page.getByRole('link', { name: 'Audit log' }).click();
  await expect(row('user.disable')).toContainText('kim');
  await expectPresentable(page);
  await page.getByRole('searchbox').fill('100%_');
  await expect(page.locator('tbody tr')).toHaveText([/token\.revoke/, /token\.create/]);
  await page.getByLabel('Before').fill('2020-01-01');
  await expect(page.getByText('No entry matches')).toBeVisible();
});

test('a person signs in through an OIDC provider, and is told when that fails', async ({ page, context }) => {
  const provider = await startProvider({ s1: { preferred_username: 'kim', groups: ['ops'] }, s2: {} });
  const env = {
    HIERWATCH_OIDC_ISSUER: provider.issuer,
    HIERWATCH_OIDC_CLIENT_ID: CLIENT.id,
    HIERWATCH_OIDC_CLIENT_SECRET: CLIENT.secret,
    HIERWATCH_OIDC_OPERATOR_GROUPS: 'ops',
    HIERWATCH_LOG_LEVEL: 'info',
  };
  const server = await startServer({ env });
  // Another site than the provider's, so that SameSite has its say on the way back.
  const site = server.url.replace('127.0.0.1', 'localhost');
  provider.serve(site + OIDC_CALLBACK_ROUTE);

  async function begin() {
    await context.clearCookies();
    await page.goto(`${site}/account`);
    await page.getByRole('link', { name: 'Continue with single sign-on' }).click();
  }
  async function logIn(subject) {
    await begin();
    await page.getByLabel('Subject').fill(subject);
    await press(page, 'Log in');
  }

  try {
    await logIn('s2');
    await expect(page.getByText('you have no role here')).toBeVisible();
    await expectPresentable(page);

    await logIn('s1');
    await expect(page).toHaveURL(`${site}/account`);
    await expect(page.getByRole('main')).toContainText(/kim.*Operator.*You sign in through a provider/);
    expect(server.output.text()).toContain(OIDC_CALLBACK_ROUTE);
    expect(server.output.text()).not.toContain('code=');

    provider.stop();
    await begin();
    await expect(page.getByText('The sign-in provider cannot be reached')).toBeVisible();
    await expect(page.getByLabel('Password')).toBeVisible();
  } finally {
    provider.stop();
    await server.stop();
  }
});
