import { AGENT, run } from '../support/processes.ts';
import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('the largest leftover comes first, look-alikes take one row, and a flood shows its extent', async ({
  page,
  signIn,
  addHost,
  root,
}) => {
  root.file('/etc/tmpfiles.d/tmp.conf', 'q /var/tmp 1777 root root 30d\n').directory('/usr/bin');
  root.directory('/var/tmp', { mode: 0o1777 }).directory('/srv/www/app').file('/var/lib/zz', '', { mode: 0o666 });
  root.shell('for n in {1..300}; do printf x > var/tmp/rpm-tmp.$n; done; truncate -s 200M var/tmp/zz.dump');
  root.shell('umask 0; touch srv/www/app/"<b>"{1..1200}');
  const asOf = new Date(Date.now() + 40 * 86_400_000).toISOString();
  const scan = await run(process.execPath, [AGENT, 'scan', '--root', root.path, '--as-of', asOf, '--format', 'json']);
  const findings = JSON.parse(scan.stdout).findings.filter(({ rule }) =>
    ['stale-var-tmp', 'world-writable-file'].includes(rule),
  );
  await signIn(await addHost('web-1', { findings, root: root.path }));

  const writable = page.getByRole('region', { name: 'world-writable-file' }).getByRole('listitem');
  await expect(writable).toHaveText([/^\/srv\/www\/app.*1,200 entries.*fix script/, /^\/var\/lib\/zz/]);
  await expect(writable.last()).toContainText(`chmod o-w -- ${root.path}/var/lib/zz`);
  const examples = writable
    .first()
    .getByText(/^\/srv\/www\/app\/<b>\d+$/)
    .filter({ visible: true });
  await expect(examples).toHaveCount(3);
  await writable.getByText('Show 7 more').click();
  await expect(examples).toHaveCount(10);

  const stale = page.getByRole('region', { name: 'stale-var-tmp' });
  const rows = stale.getByRole('listitem');
  await expect(stale).toContainText('301 findings · 200.0 MiB');
  await expect(rows).toHaveText([
    /^\/var\/tmp\/zz\.dump.*200\.0 MiB/,
    /^\/var\/tmp\/rpm-tmp\.\*.*300 similar names300 B in all/,
  ]);
  await expect(rows.last().getByRole('button')).toHaveCount(0);
  await expectPresentable(page);

  await stale.getByRole('link', { name: 'Show all 301 findings' }).click();
  await expect(rows).toHaveCount(50);
  await expect(rows.first()).toContainText('/var/tmp/zz.dump');

  await page.goto('/findings?rule=world-writable-file');
  await expect(page.getByRole('row').filter({ hasText: '/srv/www/app' })).toContainText(/Many entries.*fix script/);
});

test('the first rows of a rule hold its highest severity and its other places', async ({ page, signIn, addHost }) => {
  const many = Array.from({ length: 90 }, (_, index) => finding(`/srv/${index}`, { severity: 'medium' }));
  await signIn(
    await addHost('web-1', { findings: [...many, finding('/usr/zz'), finding('/var/zz', { severity: 'medium' })] }),
  );
  const rows = page.getByRole('region', { name: 'world-writable-file' }).getByRole('listitem');
  await expect(rows).toHaveText([/^\/usr\/zz/, /^\/srv/, /^\/srv/, /^\/srv/, /^\/var\/zz/]);
});

test('paging goes on past the first 1,000 findings of a rule', async ({ page, signIn, addHost }) => {
  const findings = Array.from({ length: 1002 }, (_, index) =>
    finding(`/srv/${1000 + index}`, { details: { bytes: 1 } }),
  );
  await signIn(`${await addHost('web-1', { findings })}?rule=world-writable-file&page=20`);
  const rule = page.getByRole('region', { name: 'world-writable-file' });
  await expect(rule).toContainText('1,002 findings · at least 1000 B');
  await expect(rule.getByRole('listitem').last()).toContainText('/srv/1999');
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(rule.getByRole('listitem')).toHaveText([/^\/srv\/2000/, /^\/srv\/2001/]);
  await expect(page.getByRole('link', { name: 'Next page' })).toHaveCount(0);
  await page.getByRole('link', { name: 'First page' }).click();
  await expect(rule.getByRole('listitem').first()).toContainText('/srv/1000');
});
