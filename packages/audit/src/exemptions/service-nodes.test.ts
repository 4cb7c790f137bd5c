import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { deviceOutsideDev } from '../rules/device-outside-dev.ts';
import { fifoOutsideRun } from '../rules/fifo-outside-run.ts';
import { socketOutsideRun } from '../rules/socket-outside-run.ts';

async function judge(root) {
  const { findings, exempted } = await scanRoot(root, { rules: [deviceOutsideDev, fifoOutsideRun, socketOutsideRun] });
  for (const { reason } of exempted) expect(reason).not.toContain('\\x');
  const paths = (items) => items.map(({ path }) => path).sort();
  return { found: paths(findings), exempted: paths(exempted) };
}

/** One socket under many names, since each new one costs a process. */
function withSockets(paths: string[]) {
  const root = scratchRoot().socket('/run/first');
  root.shell(paths.map((path) => `mkdir -p "$(dirname .${path})"; ln run/first .${path}`).join('\n'));
  return root;
}

test('the sockets of well-known services are exempted, and their look-alikes are not', async () => {
  const exempted = [
    '/var/spool/postfix/private/smtp',
    '/var/spool/postfix/dev/log',
    '/tmp/.X11-unix/X0',
    '/tmp/ssh-AbC123/agent.42',
    '/tmp/tmux-1000/default',
    '/home/al/.gnupg/S.gpg-agent',
    '/var/lib/mysql/mysql.sock',
    '/tmp/.s.PGSQL.5432',
    '/var/lib/sss/pipes/nss',
  ].sort();
  const found = [
    '/var/spool/postfix/other',
    '/srv/var/spool/postfix/private/smtp',
    '/tmp/ssh-x/deep/agent.1',
    '/tmp/xs.PGSQL.1',
    '/srv/.gnupg/S.gpg-agent',
  ].sort();
  expect(await judge(withSockets([...exempted, ...found]))).toEqual({ found, exempted });
});

test('an exemption holds for one kind of node, and a device must have the right number', async (context) => {
  needs(context, 'root');
  const root = scratchRoot().fifo('/var/spool/postfix/public/pickup').fifo('/tmp/tmux-0/default');
  root.device('/var/named/chroot/dev/random', 'c', 1, 8).device('/var/named/chroot/dev/null', 'c', 1, 1);
  root.device('/var/spool/postfix/dev/random', 'b', 1, 8).device('/var/spool/postfix/private/smtp', 'b', 8, 0);
  expect(await judge(root)).toEqual({
    exempted: ['/var/named/chroot/dev/random', '/var/spool/postfix/public/pickup'],
    found: [
      '/tmp/tmux-0/default',
      '/var/named/chroot/dev/null',
      '/var/spool/postfix/dev/random',
      '/var/spool/postfix/private/smtp',
    ],
  });
});
