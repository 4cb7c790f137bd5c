import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { layout } from '../../testing/layouts.ts';
import { misplacedRuntimeFile as rule } from './misplaced-runtime-file.ts';

function withPackage(words: string) {
  return layout(words)
    .file('/var/lib/dpkg/status', 'Package: app\nStatus: install ok installed\nArchitecture: all\nVersion: 1\n\n')
    .file('/var/lib/dpkg/info/app.list', '/usr/share/app/sample.log\n')
    .file('/usr/share/app/sample.log');
}

test('reports PID files, locks and logs, and says where each belongs', async () => {
  const root = withPackage('etc/app.pid= etc/app/db.lock= usr/local/app/a.log= usr/local/app/a.log.2.gz=');
  expect((await findingsOf(rule, root)).map(({ path, expected }) => [path, expected])).toEqual([
    ['/etc/app.pid', 'PID files below /run'],
    ['/etc/app/db.lock', 'locks below /run or /run/lock'],
    ['/usr/local/app/a.log', 'logs below /var/log'],
    ['/usr/local/app/a.log.2.gz', 'logs below /var/log'],
  ]);
});

test('is quiet about shipped files, lookalikes and the right places', async () => {
  const root = withPackage(
    'run/a.pid= var/log/a.log= usr2/a.log= etc/syslog= etc/a.log.conf= etc/l.log->/var/log/a.log',
  )
    .file('/usr/local/app/Cargo.lock', '[[package]]\n'.repeat(20))
    .file('/usr/local/bin/show.log', '', { mode: 0o755 });
  expect((await scanRoot(root, { rules: [rule] })).rules).toMatchObject([{ status: 'pass' }]);
});

test('does not apply without a package database', async () => {
  expect((await scanRoot(layout('etc/app.pid='), { rules: [rule] })).rules).toMatchObject([
    { status: 'not-applicable' },
  ]);
});
