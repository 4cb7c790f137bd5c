import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';

const PASSWORD = 'correct horse battery';

async function savePassword(page, password, repeated = password) {
  await page.getByLabel('New password', { exact: true }).fill(password);
  await page.getByLabel('Repeat new password').fill(repeated);
  await page.getByRole('button', { name: 'Save password' }).click();
}

async function signInWith(page, password) {
  await page.getByLabel('Username').fill('admin');
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

async function signOut(page) {
  await page.getByRole('button', { name: 'Sign out' }).click();
  await expect(page).toHaveURL('/sign-in');
}

test('a one-time link signs in once', async ({ page, server, allowStatus }) => {
  const link = await server.signInLink();
  await page.goto(link);
  await expect(page).toHaveURL('/overview');
  await expectPresentable(page);
  await signOut(page);

  allowStatus(401);
  await page.goto(link);
  await expect(page.getByText('This link has already been used')).toBeVisible();
  await expectPresentable(page);

  // Only the fragment differs, so the page does not load again.
  await page.goto(await server.signInLink());
  await expect(page).toHaveURL('/overview');
});

test('a link without its token says so', async ({ page }) => {
  await page.goto('/sign-in/link');
  await expect(page.getByText('This link is incomplete')).toBeVisible();
});

test('a password can be set, used and changed', async ({ page, signIn, allowStatus }) => {
  allowStatus(401, 403);
  await signIn();
  await page.getByRole('link', { name: 'Account' }).click();
  await savePassword(page, PASSWORD, `${PASSWORD}!`);
  await expect(page.getByText('The two new passwords differ.')).toBeVisible();
  await savePassword(page, PASSWORD);
  await expect(page.getByText('Password saved.')).toBeVisible();
  await expect(page.getByLabel('Current password')).toBeVisible();
  await expectPresentable(page);
  await signOut(page);

  await page.goto('/account');
  await signInWith(page, 'not the password');
  await expect(page.locator('form').getByRole('alert')).toContainText(/password/i);
  await expectPresentable(page);
  await signInWith(page, PASSWORD);
  await expect(page).toHaveURL('/account');

  await page.getByLabel('Current password').fill('not the password');
  await savePassword(page, 'another long password');
  await expect(page.locator('form').getByRole('alert')).toContainText(/current password/i);
  await page.getByLabel('Current password').fill(PASSWORD);
  await savePassword(page, 'another long password');
  await expect(page.getByText('Password saved.')).toBeVisible();
  await signOut(page);

  await page.goto('/sign-in?next=//elsewhere.invalid/');
  await signInWith(page, 'another long password');
  await expect(page).toHaveURL('/overview');
});

test('pages are closed without a session', async ({ page, request, addHost }) => {
  const hostPage = await addHost('secret-name', {});
  for (const path of [
    '/',
    '/admin/users',
    '/admin/audit-log',
    '/hosts',
    '/hosts?state=silent',
    hostPage,
    `${hostPage}?tab=coverage`,
    '/account',
  ]) {
    const response = await request.get(path, { maxRedirects: 0 });
    expect(response.status()).toBe(307);
    expect(await response.text()).not.toContain('secret-name');
    await page.goto(path);
    await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  }
  await expect(page.getByText('hierwatch-server sign-in-link')).toBeVisible();
});

test('a session that ends leads to sign-in at the next click', async ({ page, context, signIn, addHost }) => {
  const hostPage = await addHost('web-1', {});
  await signIn();
  await context.clearCookies();
  await page.getByRole('link', { name: 'web-1' }).click();
  await expect(page).toHaveURL(`/sign-in?next=${encodeURIComponent(hostPage)}`);
});

test('the icon is also where a browser looks by default', async ({ request }) => {
  expect((await request.get('/favicon.ico')).headers()['content-type']).toBe('image/svg+xml');
});
