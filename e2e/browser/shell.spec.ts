import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';

test('every script carries a nonce that is new with each response', async ({ request }) => {
  const nonces = new Set();
  for (const path of ['/sign-in', '/sign-in', '/no-such-page']) {
    const response = await request.get(path);
    const headers = response.headers();
    const [, nonce] = headers['content-security-policy'].match(/script-src 'self' 'nonce-([^']+)';/);
    const scripts = (await response.text()).match(/<script[^>]*>/g);
    expect(scripts.filter((tag) => !tag.includes(`nonce="${nonce}"`))).toEqual([]);
    expect(headers).toMatchObject({ 'x-frame-options': 'DENY', 'x-content-type-options': 'nosniff' });
    expect(headers['cache-control']).toContain('no-store');
    nonces.add(nonce);
  }
  expect(nonces.size).toBe(3);
});

test('an unknown API route gets a problem, and an unknown page a page', async ({ page, signIn, allowStatus }) => {
  await signIn();
  const response = await page.request.get('/api/v1/no-such-route');
  expect(await response.json()).toMatchObject({ status: 404 });

  allowStatus(404);
  for (const path of ['/no-such-page', '/hosts/no-such-host']) {
    expect((await page.goto(path)).status()).toBe(404);
    await expect(page.getByRole('heading', { name: 'Page not found' })).toBeVisible();
  }
  await expectPresentable(page);
});

test('the chosen theme outlasts a reload', async ({ page, signIn }) => {
  await signIn();
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(247, 248, 250)');
  await page.getByRole('button', { name: 'Switch to light' }).click();
  await page.getByRole('button', { name: 'Switch to dark' }).click();
  await page.reload();
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(14, 17, 22)');
});

test('the keyboard alone finds and opens a host', async ({ page, signIn, addHost }) => {
  await addHost('db-1', {});
  const hostPage = await addHost('web-1', {});
  await signIn();
  await page.keyboard.press('Tab');
  await expect(page.getByRole('link', { name: 'Skip to content' })).toBeFocused();
  await page.keyboard.press('/');
  await page.keyboard.type('web');
  await expect(page.getByRole('link', { name: 'db-1' })).toBeHidden();
  // Past the filters, the exports and the column headers.
  const isOnHostLink = () => page.evaluate((path) => document.activeElement.getAttribute('href') === path, hostPage);
  for (let presses = 0; presses < 20 && !(await isOnHostLink()); presses += 1) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(hostPage);
});

test('commands can be copied without the clipboard API, as over plain HTTP', async ({ page }) => {
  await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'clipboard'));
  await page.goto('/sign-in');
  await expect(page.getByRole('button', { name: 'Sign in' })).toBeEnabled();
  await page.getByRole('button', { name: 'Copy command' }).click();
  await expect(page.getByRole('status')).toHaveText('Copied');
  await page.getByLabel('Username').press('Control+V');
  await expect(page.getByLabel('Username')).toHaveValue('hierwatch-server sign-in-link');
});

test('a sign-out that fails says so', async ({ page, signIn, allowStatus }) => {
  await signIn();
  allowStatus(502);
  await page.route('/api/v1/session', (route) => route.fulfill({ status: 502, body: '<h1>Bad gateway</h1>' }));
  await page.getByRole('button', { name: 'Sign out' }).click();
  await expect(page.getByText('You are still signed in. The server answered with status 502.')).toBeVisible();
});
