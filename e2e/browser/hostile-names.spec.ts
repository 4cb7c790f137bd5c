import { csvObjects } from '../../apps/server/src/views/exports/testing/parse-csv.ts';
import { expectPresentable } from './support/checks.ts';
import { download } from './support/download.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

const MARKUP = '</script><img src=x onerror=console.error(1)>';
const LONG = 'w'.repeat(4000);

test('host names stay text, and are searched as text', async ({ page, signIn, addHost }) => {
  const hostnames = [MARKUP, '=cmd|calc', '100%', 'a_b', 'axb', 'a&state=silent#', 'line\\x0abreak', LONG];
  for (const hostname of hostnames) await addHost(hostname, {});
  await signIn();

  const links = page.getByRole('table', { name: 'Hosts' }).getByRole('cell').getByRole('link');
  expect((await links.allTextContents()).sort()).toEqual(hostnames.toSorted());
  await expectPresentable(page);
  const cells = hostnames.map((name) => (name === '=cmd|calc' ? "'=cmd|calc" : name));
  const exported = csvObjects(await download(page, 'CSV'));
  expect(exported.map(({ name }) => name).sort()).toEqual(cells.sort());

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

test("the fleet's findings show, filter and export any path", async ({ page, signIn, addHost }) => {
  // Once encoded, this is twice what a URL may be.
  const long = `/srv/${'語'.repeat(4000)}`;
  const short = [`/srv/${MARKUP}`, '/srv/100%', '/srv/a_b', '/srv/axb', '/srv/new\\x0aline', '/srv/a&rule=x# +'];
  await addHost('=cmd|calc', { findings: [...short, long].map((path) => finding(path)) });
  await addHost(LONG, { findings: [finding(long)] });
  await signIn('/findings');

  const rows = page.locator('tbody tr');
  expect((await page.getByRole('table').innerText()).split('\n')).toEqual(expect.arrayContaining(short));
  await expect(page.locator('img')).toHaveCount(0);
  const exported = csvObjects(await download(page, 'CSV'));
  expect(exported.map(({ path }) => path).sort()).toEqual([...short, long].sort());

  await page.getByRole('link', { name: '2 hosts' }).click();
  await expect(rows).toContainText(['=cmd|calc', LONG]);
  await page.reload({ waitUntil: 'networkidle' });
  await expect(page.getByRole('list', { name: 'Filters' })).toContainText(long);
  await expectPresentable(page);
  expect(csvObjects(await download(page, 'CSV'))).toMatchObject([
    { host: "'=cmd|calc", path: long },
    { host: LONG, path: long },
  ]);

  await page.getByRole('link', { name: 'Grouped' }).click();
  await expect(rows).toHaveCount(1);
  await expect(page.getByRole('list', { name: 'Filters' })).toContainText(long);
  await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name: 'Findings' }).click();
  await expect(rows).toHaveCount(7);
  const searches = { '%': '100%', _: 'a_b', '\\x0a': 'new\\x0aline', '<img': MARKUP, '# +': 'a&rule=x# +' };
  for (const [text, match] of Object.entries(searches)) {
    await page.getByRole('searchbox').fill(text);
    await expect(rows).toHaveText([new RegExp(`^/srv/${match.replace(/\W/g, '\\$&')}`)]);
  }
  await page.getByRole('link', { name: '1 host' }).click();
  await expect(rows).toContainText(['=cmd|calc']);
  expect(JSON.parse(await download(page, 'JSON'))).toMatchObject([{ host: { name: '=cmd|calc' }, path: short[5] }]);
});
