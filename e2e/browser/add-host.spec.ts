import { ScratchRoot } from '@hierwatch/linux/testing/scratch-root';
import { outputOf, runAgent } from '../support/processes.ts';
import { expectPresentable } from './support/checks.ts';
import { expect, test } from './support/fixtures.ts';

test('the dialog waits for the host that uses its command, and leads to it', async ({
  page,
  signIn,
  addHost,
  root,
}) => {
  // The check of colours waits for animations to end, and the spinner's never does.
  await page.emulateMedia({ reducedMotion: 'reduce' });
  await addHost('earlier', {});
  await signIn();
  await page.getByRole('button', { name: 'Add host' }).click();
  const dialog = page.getByRole('dialog');
  // Only a server with packages gives the choice.
  for (const method of await dialog.getByLabel('On the host').all()) await method.selectOption('enrol');
  await dialog.getByRole('button', { name: 'Make the command' }).click();
  await expect(dialog).toContainText('Waiting for a host to enrol');
  await expectPresentable(page);
  const [, token, url] = /HIERWATCH_TOKEN=(\S+) hierwatch-agent enrol --server (\S+)/.exec(await dialog.innerText());

  await addHost('with-another-token', {});
  const state = new ScratchRoot();
  try {
    await outputOf(
      runAgent(['enrol', '--server', url, '--state-dir', state.path], { env: { HIERWATCH_TOKEN: token } }),
    );
    await expect(dialog.getByRole('listitem')).toHaveText([/Waiting for its first scan/]);
    await outputOf(runAgent(['report', '--root', root.path, '--state-dir', state.path]));
  } finally {
    state.remove();
  }
  await expect(dialog.getByRole('listitem')).toHaveText([/Reported/]);
  await dialog.getByRole('link').click();
  await expect(page).toHaveURL(/\/hosts\/[\da-f-]{36}$/);
});
