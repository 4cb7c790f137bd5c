import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

const MARKUP = '</script><img src=x onerror=console.error(1)>';
const LONG = 'w'.repeat(4000);

test('host names stay text, and are searched as text', async ({ page, signIn, addHost }) => {
  const hostnames = [MARKUP, '=cmd|calc', '100%', 'a_b', 'axb', 'a&state=silent#', 'line\\x0abreak', LONG];
  for (const hostname of hostnames) await addHost(hostname, {});
  await signIn();

  const links = page.getByRole('table', { name: 'Hosts' }).getByRole('link');
  expect((await links.allTextContents()).sort()).toEqual(hostnames.toSorted());
  await expectPresentable(page);

  const searches = { '%': '100%', _: 'a_b', '&state=': 'a&state=silent#', '\\x0a': 'line\\x0abreak', '<img': MARKUP };
  for (const [text, match] of Object.entries(searches)) {
    await page.getByRole('searchbox').fill(text);
    await expect(links).toHaveText([match]);
  }
  await links.click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(MARKUP);
  await page.reload();
  await expect(page).toHaveTitle(`${MARKUP} · Hierwatch`);
  await expect(page.locator('img')).toHaveCount(0);
});

test('paths and evidence are shown exactly, at any length', async ({ page, signIn, addHost }) => {
  const paths = [`/srv/${MARKUP}`, '/srv/two  spaces ', '/srv/new\\x0aline', '/srv/日本語'];
  const long = `/srv/${'😀'.repeat(150)}${LONG}`;
  const findings = [...paths, long].map((path) =>
    finding(path, { observed: MARKUP, fix: { advice: MARKUP, command: `chmod o-w '${path}'` } }),
  );
  const hostPage = await addHost(LONG, { findings });
  await signIn();
  await page.goto(hostPage);

  const group = page.getByRole('region', { name: 'world-writable-file' });
  // Unlike textContent, innerText is what the layout left of the spaces.
  expect((await group.innerText()).split('\n')).toEqual(expect.arrayContaining(paths));
  await expect(page.locator('img')).toHaveCount(0);
  await expectPresentable(page);

  await group.getByText('Show all').first().click();
  expect(await group.innerText()).toContain(long);
  await expectPresentable(page);
});
