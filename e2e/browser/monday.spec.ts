// Ordinary tasks, each in three steps from the overview. Filling in a dialog and saving it is one step.
import { readFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { enrolHost, finding } from './support/hosts.ts';

const DAY = 86_400_000;
const FAULT = finding('/srv/app.conf', {
  node: { type: 'file', mode: '0666', uid: 0, gid: 0, inode: '77' },
  fix: { advice: 'Take the write bit away.', remedy: { action: 'restrict', mode: 'o-w' } },
});

async function hostsOf(server, team: string, count: number, findings = [FAULT]) {
  const token = await server.command('token', 'create', '--role', 'enrol', '--label', `team=${team}`);
  const hosts = [];
  for (let number = 1; number <= count; number++) {
    hosts.push(await enrolHost(server.url, token, `${team}-${number}`));
    await hosts.at(-1).scan({ findings });
  }
  return hosts;
}

test('see what got worse for my team this week', async ({ page, server, signIn }) => {
  const [[worse], [other]] = [await hostsOf(server, 'pay', 3, []), await hostsOf(server, 'web', 1, [])];
  // The server dates a scan by its own clock, so the first ones are moved back.
  const database = new DatabaseSync(`${server.dataDir}/hierwatch.db`, { timeout: 10_000 });
  database.exec(`UPDATE "Standing" SET "validFrom" = "validFrom" - ${8 * DAY}`);
  database.close();
  for (const host of [worse, other]) await host.scan({ findings: [FAULT] });
  await signIn('/overview');

  await page.getByLabel('Label').selectOption('team=pay');
  await expect(page.getByRole('link', { name: /Hosts that got worse 1/ })).toBeVisible();
  await expectPresentable(page);
  await page.getByRole('link', { name: /Hosts that got worse/ }).click();
  await expect(page.getByRole('table').getByRole('link', { name: /^(pay|web)-/ })).toHaveText(['pay-1']);

  for (const section of ['Findings', 'Rules', 'Controls', 'Policies', 'Waivers', 'Reports', 'Hosts', 'Overview']) {
    await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name: section }).click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(section);
    await expect(page.getByLabel('Label', { exact: true })).toHaveValue('team=pay');
  }
});

test('get the playbook for one fault on 15 hosts, then scan them and see it resolved', async ({
  page,
  server,
  signIn,
}) => {
  const hosts = await hostsOf(server, 'pay', 15, [FAULT, { ...FAULT, path: '/srv/other' }]);
  await signIn('/overview');
  const choose = async () => {
    await page.getByRole('link', { name: 'Every finding' }).click();
    await page.getByRole('checkbox', { name: 'Select /srv/app.conf' }).check();
  };

  await choose();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Playbook' }).click(),
  ]);
  expect(readFileSync(await download.path(), 'utf8').match(/set_access \/\S+/g)).toEqual(
    Array(15).fill('set_access /srv/app.conf'),
  );
  await expect(page.getByText('The playbook has steps for 15 hosts')).toBeVisible();
  await expectPresentable(page);

  await page.goto('/overview', { waitUntil: 'networkidle' });
  await choose();
  await page.getByRole('button', { name: 'Scan these hosts' }).click();
  await expect(page.getByText('15 of 15 hosts asked to scan')).toContainText('0 of 15 findings resolved');
  for (const host of hosts) await host.scan({ findings: [{ ...FAULT, path: '/srv/other' }] });
  await expect(page.getByText('15 of 15 findings resolved')).toBeVisible();
  await expect(page.getByRole('table')).not.toContainText('/srv/app.conf');
});

test('label ten hosts, and retire all that match', async ({ page, server, signIn, allowStatus }) => {
  allowStatus(400);
  await hostsOf(server, 'pay', 10);
  await signIn('/overview');
  const dialog = page.getByRole('dialog');

  await page.getByRole('link', { name: /All hosts/ }).click();
  await page.getByRole('checkbox', { name: 'Select all on this page' }).check();
  await page.getByRole('button', { name: 'Label…' }).click();
  await dialog.getByLabel('Label to assign').fill('bad name=1');
  await page.keyboard.press('Enter');
  await expect(dialog.getByLabel('Label to assign')).toHaveAccessibleDescription(/must begin with a letter/);
  await dialog.getByLabel('Label to assign').fill('env=prod');
  await page.keyboard.press('Enter');
  await expect(page.getByText('10 of 10 hosts labelled')).toBeVisible();
  await expect(page.getByRole('table').getByText('env=prod')).toHaveCount(10);
  await expectPresentable(page);

  await hostsOf(server, 'web', 55, []);
  await page.goto('/hosts?label=team=web');
  await page.getByRole('button', { name: 'Select all 55 hosts that match' }).click();
  await page.getByRole('checkbox', { name: 'Select web-1', exact: true }).waitFor();
  await page.getByRole('button', { name: 'Retire…' }).click();
  await dialog.getByRole('button', { name: 'Retire 55 hosts' }).click();
  await expect(page.getByText('55 of 55 hosts retired')).toBeVisible();
});

test('extend a waiver', async ({ page, server, signIn }) => {
  await hostsOf(server, 'pay', 1);
  await signIn('/findings?label=team=pay');
  const dialog = page.getByRole('dialog');
  await page.getByRole('button', { name: 'Waive…' }).click();
  await expect(dialog.getByLabel('Label', { exact: true })).toHaveValue('team=pay');
  await dialog.getByLabel('Reason').fill('The vendor needs it');
  await dialog.getByLabel('Last day').fill(new Date(Date.now() + 3 * DAY).toISOString().slice(0, 10));
  await dialog.getByRole('button', { name: 'Save waiver' }).click();
  await expect(page.getByText('The waiver is saved.')).toBeVisible();
  await expect(page.getByRole('main')).toBeFocused();
  await page.goto('/overview', { waitUntil: 'networkidle' });

  await page.getByRole('link', { name: '1 waiver' }).click();
  await page.getByRole('button', { name: 'Extend…' }).click();
  await expectPresentable(page);
  await dialog.getByRole('button', { name: 'Extend' }).click();
  await expect(page.getByText('No waiver expires soon')).toBeVisible();
});

test('a team’s operator assigns, notes and waives, and loses nothing when the session ends', async ({
  page,
  server,
  allowStatus,
}) => {
  allowStatus(401);
  await hostsOf(server, 'pay', 2);
  await hostsOf(server, 'web', 1);
  await page.goto(
    await server.command('user', 'create', 'ann', '--role', 'operator', '--label', 'team=pay', '--url', server.url),
  );
  await page.waitForURL('/account');
  await page.goto('/findings');
  const dialog = page.getByRole('dialog');
  await page.getByRole('checkbox', { name: 'Select /srv/app.conf' }).check();
  await page.getByRole('button', { name: 'Assign…' }).click();
  await dialog.getByLabel('Assign to').selectOption('ann');
  await dialog.getByRole('button', { name: 'Assign' }).click();
  await expect(page.getByRole('table')).toContainText('Assigned to ann');

  await page.getByRole('button', { name: 'Add note…' }).click();
  await dialog.getByLabel('Note').fill('Asked the <vendor>');
  const cookies = await page.context().cookies();
  await page.context().clearCookies();
  await dialog.getByRole('button', { name: 'Add note' }).click();
  await expect(dialog.getByRole('alert')).toContainText('Your session has ended');
  await page.context().addCookies(cookies);
  await dialog.getByRole('button', { name: 'Add note' }).click();
  await expect(page.getByRole('table')).toContainText('Asked the <vendor>');
  await expectPresentable(page);

  await page.goto('/overview', { waitUntil: 'networkidle' });
  await page.getByRole('link', { name: 'Assigned to me' }).click();
  await page.getByRole('checkbox', { name: 'on pay-2' }).check();
  await page.getByRole('button', { name: 'Waive selected…' }).click();
  await dialog.getByLabel('Reason').fill('Until Friday');
  await dialog.getByRole('button', { name: 'Save waivers' }).click();
  await expect(page.getByText('1 of 1 finding waived')).toBeVisible();
  await expect(page.getByRole('table').getByRole('link', { name: /^(pay|web)-/ })).toHaveText(['pay-1']);
});
