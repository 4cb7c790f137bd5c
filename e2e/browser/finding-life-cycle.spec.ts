import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';

const HOSTILE = `/srv/it's  <b>$(exit 1)\n\xff`;
const HOSTILE_SHOWN = `/srv/it's  <b>$(exit 1)\\x0a\\xff`;

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

test('planted faults are reported and shown, and one that is fixed resolves', async ({
  page,
  server,
  root,
  signIn,
}) => {
  root
    .file('/etc/os-release', 'ID=debian\nVERSION_ID=12\nPRETTY_NAME="Debian GNU/Linux 12 (bookworm)"\n')
    .file('/etc/app.conf', '', { mode: 0o666 })
    .file(HOSTILE, '', { mode: 0o666 })
    .directory('/opt/drop', { mode: 0o777 })
    .fifo('/srv/pipe');
  const agent = await server.enrol();
  await agent.report(root);

  await signIn();
  const hostRow = page.getByRole('row', { name: 'Debian GNU/Linux 12' });
  await expect(hostRow).toContainText('Non-compliant');
  await hostRow.getByRole('link').first().click();

  const group = (rule) => page.getByRole('region', { name: rule });
  const files = group('world-writable-file').getByRole('listitem');
  await expect(group('world-writable-dir')).toContainText('/opt/drop');
  await expect(group('fifo-outside-run')).toContainText('/srv/pipe');
  await expect(files).toContainText(['/etc/app.conf', HOSTILE_SHOWN]);
  await expect(files.first()).toContainText(/First seen.*Observed.*0666.*Expected.+Fix/);
  const rule = await (await page.request.get('/api/v1/rules/world-writable-file')).json();
  await expect(group('world-writable-file')).toContainText(rule.rationale);
  await expectPresentable(page);

  await files.last().getByRole('button', { name: 'Copy command' }).click();
  await expect(files.last().getByRole('status')).toHaveText('Copied');
  const command = await page.evaluate(() => navigator.clipboard.readText());
  await expect(page.getByText('Paths are as seen from inside it')).toContainText(root.path);
  const word = String.raw`$'${root.path}/srv/it\x27s  <b>$(exit 1)\x0a\xff'`;
  expect(command).toBe(`[ "$(realpath -m -- ${word})" = ${word} ] && chmod o-w -- ${word}`);
  root.shell(command);
  await agent.report(root);

  await page.reload();
  await expect(files).toHaveText([/\/etc\/app\.conf/]);
  await page.getByRole('link', { name: 'Resolved' }).click();
  await expect(page).toHaveURL(/\?tab=resolved$/);
  await expect(page.getByRole('listitem')).toHaveCount(1);
  await expect(files).toContainText([HOSTILE_SHOWN]);
  await expect(files).toContainText(['Fixed']);
  await expectPresentable(page);
});
