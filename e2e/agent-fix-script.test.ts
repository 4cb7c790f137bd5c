import { statSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { outputOf, run, runAgent } from './support/processes.ts';

const open = { mode: 0o666 };

test('mends only the chosen findings of a saved scan', async () => {
  const root = scratchRoot()
    .file('/srv/a/file', '', open)
    .file('/srv/ab', '', open)
    .directory('/srv/a/dir', { mode: 0o777 });
  const { stdout: scan } = await runAgent(['scan', '--root', root.path, '--format', 'json']);
  const saved = scratchRoot().file('/scan.json', Buffer.from(`\ufeff${scan}`, 'utf16le'));
  const choice = ['--rule', 'world-writable-file', '--path', '/srv/a/'];
  const script = await outputOf(runAgent(['fix-script', '--from', `${saved.path}/scan.json`, ...choice]));

  expect(await run('bash', ['-c', script])).toEqual({ status: 0, stdout: 'changed    /srv/a/file\n', stderr: '' });
  const modes = ['/srv/a/file', '/srv/ab', '/srv/a/dir'].map((path) => statSync(root.at(path)).mode & 0o777);
  expect(modes).toEqual([0o664, 0o666, 0o777]);
});

test('bad input names its cause', async () => {
  const { path } = scratchRoot().file('/text', 'Hierwatch audit').file('/other.json', '{}');
  for (const [args, cause] of [
    [['--from', `${path}/text`], /not the output of `scan --format json`/],
    [['--from', `${path}/other.json`], /schemaVersion/],
    [['--root', path, '--rule', 'world-writable'], /no rule "world-writable"/],
  ] as const) {
    expect(await runAgent(['fix-script', ...args])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(cause),
    });
  }
});
