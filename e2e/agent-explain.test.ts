import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { AGENT, run, runAgent } from './support/processes.ts';

test('explains a path in text, whichever way its name is given', async () => {
  const root = scratchRoot()
    .directory('/usr/bin')
    .file('/etc/tmpfiles.d/a.conf', 'd /var/tmp 1777 - - 10d\nf /var/tmp/key - - - - hunter2')
    .file('/var/tmp/a\x1b\xff', '', { mode: 0o666 });
  const inRoot = ['explain', '--root', root.path];
  const raw = ['-c', String.raw`"$@" $'/var/tmp/a\x1b\xff'`, 'bash', process.execPath, AGENT, ...inRoot];
  const results = await Promise.all([
    runAgent([...inRoot, String.raw`/var/tmp/a\x1b\xff`]),
    runAgent([...inRoot, String.raw`tmp/a\x1b\xff`], { cwd: `${root.path}/var` }),
    run('bash', raw),
  ]);
  for (const result of results) expect(result).toEqual({ status: 0, stderr: '', stdout: results[0].stdout });
  expect(results[0].stdout).toMatch(
    /^\/var\/tmp\/a\\x1b\\xff .*Removed by the first cleanup after .*, in 10 days.*MEDIUM world-writable-file/s,
  );

  const { stdout } = await runAgent([...inRoot, '/var/tmp/key', '--format', 'json']);
  expect(JSON.parse(stdout).lines[0].text).toBe('f /var/tmp/key - - - - <content>');
  expect(stdout).not.toContain('hunter2');
});

test('exits 3 for a path that it may not see', async () => {
  const root = scratchRoot().file('/closed/file').set('/closed', { mode: 0 });
  const drop = process.getuid() === 0 ? ['--bounding-set=-dac_override,-dac_read_search'] : [];
  const args = [...drop, process.execPath, AGENT, 'explain', '/closed/file', '--root', root.path];
  expect(await run('setpriv', args)).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/Not seen .*permission denied/),
  });
});
