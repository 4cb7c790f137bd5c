import { execFileSync } from 'node:child_process';
import { expectPresentable } from './support/checks.ts';
import { expect, needsRoot, test } from './support/fixtures.ts';

const POLICY = `name = "payments"
benchmarks = ["cis-l1"]

[[path]]
id = "keys"
title = "Payment keys are private"
match = "/srv/pay/*.key"
max-mode = "0640"
`;

test('write a policy, try it, activate it, mend a host, and find the evidence of a control', async ({
  page,
  server,
  root,
  signIn,
}) => {
  needsRoot();
  root.file('/etc/os-release', 'ID=debian\nVERSION_ID=12\n').file('/etc/hostname', 'pay-1\n');
  root.file('/srv/pay/a.key').file('/srv/open', '', { mode: 0o646 });
  const host = await server.enrol();
  const report = () => host.report(root, '--accept-policy');
  await signIn('/policies');
  await page.getByRole('link', { name: 'New policy' }).click();
  await page.getByRole('textbox', { name: 'Policy' }).fill(POLICY.replace('max-mode', 'maxmode'));
  await expect(page.getByText(/^Line 8: .*max-mode/)).toBeVisible();
  await expectPresentable(page);
  await page.getByRole('textbox', { name: 'Policy' }).fill(POLICY);
  await page.getByRole('button', { name: 'Save as trial' }).click();
  await expect(page.getByRole('table', { name: 'Hosts' })).toContainText('Not covered');

  await report();
  await page.getByRole('link', { name: 'Trial' }).click();
  await expect(page.getByRole('row', { name: /a\.key/ })).toContainText('mode 0644');
  await expectPresentable(page);
  await page.getByRole('button', { name: 'Activate…' }).click();
  await page.getByRole('button', { name: 'Activate', exact: true }).click();
  await expect(page.getByText('Version 2 ·')).toBeVisible();
  await page.getByRole('link', { name: 'Versions' }).click();
  await expect(page.locator('ins')).toHaveText('+ # Mode: active');
  await expectPresentable(page);

  await report();
  const before = new Date().toISOString();
  await page.goto('/findings?rule=payments.keys');
  await expect(page.getByRole('link', { name: 'Payment keys are private' })).toBeVisible();
  execFileSync('bash', ['-c', await page.getByText(/chmod o-r/).innerText()]);
  root.set('/srv/open', { mode: 0o644 });
  await report();
  await page.goto('/findings/list?rule=payments.keys&status=resolved');
  await expect(page.getByRole('row', { name: /a\.key/ })).toContainText('Fixed');

  const id = await server.command('report', 'create', '--to', before);
  await page.goto(`/reports/${id}`);
  await page.getByRole('link', { name: /^7\.1\.11/ }).click();
  await expect(page.getByText(/^This is how things stood at/)).toBeVisible();
  await expect(page.getByRole('row', { name: /pay-1/ })).toContainText(/Fail.*\/srv\/open.*mode 0646/);
  await expectPresentable(page);
  await page.getByRole('link', { name: 'pay-1' }).click();
  await expect(page.getByRole('region', { name: 'payments.keys' })).toContainText('a.key');
  await expectPresentable(page);
  await page.goto('/controls?q=7.1.11');
  await expect(page.getByRole('row', { name: /7\.1\.11/ })).toContainText('1 pass');
  await expectPresentable(page);
});

test('the report form counts hosts, and offers to assign a label that hosts only report', async ({
  page,
  addHost,
  signIn,
}) => {
  await addHost('pay-1', {}, { labels: { team: 'pay' } });
  await signIn('/reports');
  await page.getByRole('button', { name: 'Make a report' }).click();
  await page.getByRole('dialog').getByLabel('Label', { exact: true }).fill('team=pya');
  await expect(page.getByText('No host has this label now')).toBeVisible();
  await page.getByRole('dialog').getByLabel('Label', { exact: true }).fill('team=pay');
  await page.getByRole('button', { name: 'Assign it to 1 host' }).click();
  await expect(page.getByText('It covers 1 host now.')).toBeVisible();
  await page.getByRole('dialog').getByLabel('Label', { exact: true }).fill('team=pya');
  await page.getByRole('button', { name: 'Make report' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('This report covers no hosts');
});
