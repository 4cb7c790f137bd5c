import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { AgentState } from '../../apps/agent/src/delivery/state.ts';
import { AGENT, cleanEnvironment, run } from '../support/processes.ts';
import { expectPresentable } from './support/checks.ts';
import { expect, needsRoot, test } from './support/fixtures.ts';
import { finding } from './support/hosts.ts';

test('pages 1,000 findings of a rule, and still shows the rules after it', async ({ page, signIn, addHost }) => {
  const many = Array.from({ length: 1000 }, (_, index) => finding(`/srv/file-${1000 + index}`));
  const unknown = finding('/srv/odd', { rule: 'zz-from-a-newer-agent', severity: 'low', observed: 'something new' });
  const deep = ['a', '<b>%_\\x0a'].map((name) =>
    finding(`/opt${'/d'.repeat(2000)}/${name}`, { rule: 'zz-deep', severity: 'medium' }),
  );
  const hostPage = await addHost('web-1', { findings: [...many, unknown, ...deep] });
  await signIn();
  await page.goto(hostPage);

  const newer = page.getByRole('region', { name: 'zz-from-a-newer-agent' });
  await expect(newer).toContainText('This server does not know this rule yet.');
  await expect(newer).toContainText('something new');

  const rows = page.getByRole('region', { name: 'world-writable-file' }).getByRole('listitem');
  await expect(rows).toHaveCount(5);
  await page.getByRole('link', { name: 'Show all 1,000 findings' }).click();
  await expect(rows).toHaveCount(50);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(rows.first()).toContainText('/srv/file-1050');
  await page.getByRole('link', { name: 'Show every finding' }).click();
  await expect(newer).toBeVisible();

  await page.getByRole('link', { name: '1 low' }).click();
  await expect(rows).toHaveCount(0);
  await expect(newer).toBeVisible();

  await page.getByRole('link', { name: 'Hierarchy' }).click();
  const tree = page.getByRole('region', { name: 'Hierarchy' });
  await tree.getByRole('button', { name: 'srv', exact: true }).click();
  await tree.getByRole('button', { name: 'Show more' }).click();
  await expect(tree.getByText('Showing 200 of 1,001')).toBeVisible();
  await tree.getByRole('button', { name: 'srv', exact: true }).click();
  await tree.getByRole('button', { name: 'opt', exact: true }).press('Enter');
  await tree.getByRole('button', { name: 'd', exact: true }).click();
  await tree.getByRole('button', { name: 'd/d/d' }).click();
  // The address follows up to 50 ms later, and would cancel a navigation begun meanwhile.
  await expect(page).toHaveURL((url) => url.searchParams.get('open')?.split(',').length === 3);
  const leaf = tree.getByRole('listitem').filter({ hasText: '<b>%_\\x0a' }).last();
  await leaf.getByRole('link', { name: '1 medium' }).click();
  await expect(page.getByRole('region', { name: 'zz-deep' }).getByRole('listitem')).toHaveCount(1);
  await page.goBack();
  await expect(leaf).toBeVisible();
});

test('a scan with gaps is not shown as clean', async ({ page, signIn, addHost }) => {
  const gaps = Array.from({ length: 30 }, (_, index) => ({
    path: `/home/user-${10 + index}`,
    reason: 'unreadable',
    message: 'Permission denied',
  }));
  const skipped = [{ path: '/mnt/share', reason: 'remote-mount', message: 'An nfs4 mount' }];
  const exempted = [{ rule: 'world-writable-file', path: '/var/lib/app/lock', reason: 'Its clients share it' }];
  const hostPage = await addHost('web-1', { gaps, skipped, exempted, privileged: false });
  await signIn();
  await page.goto(hostPage);

  await expect(page.getByText('The last scan ran without root and has 30 gaps')).toBeVisible();
  await expect(page.getByRole('heading', { name: 'No findings in what was scanned' })).toBeVisible();
  await page.getByRole('link', { name: 'See what it missed' }).click();
  await expect(page.getByRole('row', { name: '/home/user-10' })).toContainText('Permission denied');
  await expect(page.getByRole('table', { name: 'Skipped on purpose' })).toContainText('/mnt/share');
  await expect(page.getByRole('table', { name: 'Exempted' })).toContainText('Its clients share it');
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect(page.getByRole('row', { name: '/home/user-39' })).toBeVisible();
  await expectPresentable(page);

  await page.getByRole('link', { name: 'Hierarchy' }).click();
  await page.getByRole('button', { name: 'mnt', exact: true }).click();
  await expect(page.getByText('Skipped: An nfs4 mount')).toBeVisible();
  await page.getByRole('link', { name: 'tmpfiles.d' }).click();
  await expect(page.getByRole('heading', { name: 'The last report did not describe tmpfiles.d' })).toBeVisible();
});

test('a host that never reported says so', async ({ page, signIn, addHost }) => {
  await addHost('new-1');
  await signIn();
  await page.getByRole('link', { name: 'new-1' }).click();
  await expect(page.getByRole('heading', { name: 'Not scanned yet' })).toBeVisible();
});

test('an operator reads a real host, runs its fix script, and watches the daemon scan again', async ({
  page,
  server,
  root,
  signIn,
}, testInfo) => {
  needsRoot();
  test.slow();
  root
    .file('/etc/hostname', 'shop-1\n')
    .file('/etc/app.conf', '', { mode: 0o666 })
    .file('/var/lib/shop/queue', '', { mode: 0o666 })
    .directory('/opt/drop', { mode: 0o777 })
    .file('/tmp/session')
    .file(
      '/etc/tmpfiles.d/shop.conf',
      'D /tmp\nd /var/cache/shop 0750\nd /var/cache/shop 0700\nnonsense\nf /etc/token - - - - SECRET\n',
    )
    .file('/usr/lib/tmpfiles.d/shop.conf', 'd /var/shop\n');
  const { stateDir } = await server.enrol();
  writeFileSync(`${stateDir}.toml`, 'check-in-interval = "1s"\nscan-priority = "normal"\n');
  const places = ['--state-dir', stateDir, '--socket', `${stateDir}.sock`, '--config', `${stateDir}.toml`];
  const daemon = spawn(process.execPath, [AGENT, 'run', '--root', root.path, ...places], {
    env: cleanEnvironment(),
    stdio: 'ignore',
  });
  const exited = once(daemon, 'exit');
  const link = (name) => page.getByRole('link', { name });
  const slowly = { timeout: 30_000 };
  try {
    await signIn();
    await expect
      .poll(async () => (await (await page.request.get('/api/v1/scans')).json()).items.length, slowly)
      .toBe(1);
    const [host] = (await (await page.request.get('/api/v1/hosts')).json()).items;
    const waiver = { rule: 'world-writable-file', path: '/var/lib/shop/queue', reason: 'The vendor needs it' };
    const data = { ...waiver, expiresAt: new Date(Date.now() + 30 * 86_400_000) };
    await expect(await page.request.post('/api/v1/waivers', { data, headers: { origin: server.url } })).toBeOK();
    await page.goto(`/hosts/${host.id}`);
    await expect(
      page.getByRole('region', { name: 'world-writable-file' }).getByRole('button', { name: 'Waive…' }),
    ).toHaveCount(1);
    await link('Waived').click();
    await expect(page.getByRole('main').getByRole('listitem')).toContainText([
      /shop\/queue.*The vendor needs it.*Expires in/,
    ]);

    await link('Hierarchy').click();
    await page.getByRole('button', { name: 'etc', exact: true }).click();
    await expect(page.getByText('app.conf')).toBeVisible();
    await expectPresentable(page);

    await link('tmpfiles.d').click();
    const files = page.getByRole('region', { name: 'Files' });
    await expect(files).toContainText(/0700Overridden.*shop.conf:2 wins.*Invalid.*<content>.*takes its place/);
    await expectPresentable(page);
    await page.getByRole('combobox', { name: 'State' }).selectOption('Invalid');
    await expect(files).not.toContainText('Overridden');
    await link('Next boot').click();
    await expect(page.getByRole('row', { name: '/tmp/session' })).toContainText('Remove');

    const [download] = await Promise.all([page.waitForEvent('download'), link('Download fix script').click()]);
    expect(download.suggestedFilename()).toMatch(/^hierwatch-fix-[\w-]+\.sh$/);
    await download.saveAs(testInfo.outputPath('fix.sh'));
    expect(await run('bash', [testInfo.outputPath('fix.sh'), '--root', root.path])).toMatchObject({ status: 0 });
    const modes = ['/etc/app.conf', '/var/lib/shop/queue'].map((path) => statSync(root.at(path)).mode & 0o777);
    expect(modes).toEqual([0o664, 0o666]);

    root.fifo('/srv/pipe');
    const release = await new AgentState(stateDir).waitForLock('scan');
    await page.getByRole('button', { name: 'Scan now' }).click();
    await expect(page.getByText(/A scan was requested .* is running/)).toBeVisible(slowly);
    release();
    await link('See what changed').click(slowly);
    const changes = page.getByRole('list', { name: 'Findings that changed' }).getByRole('listitem');
    await expect(changes).toContainText([/\/srv\/pipeNew/, /\/etc\/app.confFixed/]);
    await expect(page.getByRole('list', { name: 'Rules whose result changed' })).toContainText(
      /fifo-outside-run\s*Pass\s*Fail/,
    );
    await expectPresentable(page);
    await page.getByRole('combobox', { name: 'To scan' }).selectOption({ index: 2 });
    await expect(page).toHaveURL(/tab=history&to=\d+$/);
    await expect(page.getByText('The first scan')).toBeVisible();
  } finally {
    daemon.kill();
    await exited;
  }
});
