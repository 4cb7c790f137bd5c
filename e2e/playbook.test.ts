// Runs playbooks with the real ansible-playbook. HIERWATCH_TEST_ANSIBLE names a second one, such as a newer release.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { accessOf, changedPaths, snapshot } from '../packages/audit/testing/fix-script.ts';
import { outputOf, run, runAgent, startServer } from './support/processes.ts';

const { HIERWATCH_TEST_ANSIBLE } = process.env;
const open = { mode: 0o666 };
const NAMES = [
  '{{ 7*7 }}',
  "{{ lookup('pipe','touch HACKED') }}",
  '{% raw %}',
  '{#',
  '$(touch HACKED)',
  '*',
  "it's: #a",
  'a\nb: c',
  '\xff\xfe',
  '\xe2\x80\xa8- x',
  '\xef\xbf\xbe',
  '\xc2\x85',
  '-rf',
  '\\x41',
  'Gr\xc3\xb6\xc3\x9fe',
];

describe.each(['ansible-playbook', ...(HIERWATCH_TEST_ANSIBLE ? [HIERWATCH_TEST_ANSIBLE] : [])])('%s', (program) => {
  async function play(playbook: string, inventory: string, ...flags: string[]) {
    const home = scratchRoot().file('/fix.yml', Buffer.from(playbook));
    const env = {
      HOME: home.path,
      ANSIBLE_REMOTE_TMP: `${home.path}/tmp`,
      LC_ALL: 'C.UTF-8',
      ANSIBLE_PYTHON_INTERPRETER: '/usr/bin/python3',
    };
    const outcome = await run(program, ['-i', inventory, '-c', 'local', ...flags, 'fix.yml'], { cwd: home.path, env });
    expect(existsSync(`${home.path}/HACKED`)).toBe(false);
    expect(outcome.stderr).not.toMatch(/DEPRECATION|ERROR/);
    return outcome;
  }
  const playbookOf = (root) => outputOf(runAgent(['fix-script', '--root', root.path, '--format', 'ansible']));

  test('mends hostile names, after a check that changes nothing, and only once', async (context) => {
    needs(context, 'root', program);
    const root = scratchRoot()
      .file('/etc/machine-id', `${'AB'.repeat(16)}\n`)
      .file('/etc/hostname', '{{ x }}\n')
      .directory('/tmp', { mode: 0o1777 })
      .fifo('/srv/pipe');
    for (const [index, name] of NAMES.entries()) root.file(`/srv/${index}/${name}`, '', open);
    const [playbook, before] = [await playbookOf(root), snapshot(root)];
    expect(await play(playbook, 'localhost,', '--check')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('changed=1'),
    });
    expect(snapshot(root)).toEqual(before);
    expect(await play(playbook, 'localhost,')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('changed=1'),
    });
    expect(changedPaths(before, snapshot(root))).toEqual(NAMES.map((name, index) => `/srv/${index}/${name}`).sort());
    expect(await play(playbook, 'localhost,')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('changed=0'),
    });
  });

  test('follows no swapped link, and deletes only when asked', async (context) => {
    needs(context, program, 'root');
    const root = scratchRoot()
      .file('/srv/a', '', open)
      .file('/opt/precious')
      .file('/etc/hostname')
      .directory('/tmp', { mode: 0o1777 });
    root.shell('mknod srv/null c 1 3');
    const playbook = await playbookOf(root);
    rmSync(root.at('/srv/a'));
    symlinkSync('../opt/precious', root.at('/srv/a'));
    const before = snapshot(root);
    expect(await play(playbook, 'localhost,')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('not what the scan found'),
    });
    expect(changedPaths(before, snapshot(root)).filter((path) => path !== '/srv/null')).toEqual([]);
    expect(existsSync(root.at('/srv/null'))).toBe(true);
    await play(playbook, 'localhost,', '-e', 'hierwatch_delete=true');
    expect(existsSync(root.at('/srv/null'))).toBe(false);
  });

  test('the server’s playbook gives each host its own steps, whatever it calls itself', async (context) => {
    needs(context, program);
    const server = await startServer();
    onTestFinished(() => server.stop());
    const [enrol, admin] = [await server.createToken('enrol'), await server.createToken('admin')];
    const roots = [];
    for (const [index, name] of [
      'web-1',
      'web-2',
      'all',
      'localhost',
      'web-*',
      'db',
      'db.example.com',
      'moved',
    ].entries()) {
      const root = scratchRoot()
        .file('/etc/hostname', name)
        .file('/etc/machine-id', `${index + 1}`.repeat(32))
        .file('/srv/a', '', open)
        .file('/opt/waived', '', open);
      const state = ['--state-dir', scratchRoot().path];
      await outputOf(runAgent(['enrol', '--server', server.url, '--token', enrol, ...state]));
      await runAgent(['report', '--root', root.path, ...state]);
      roots.push(root);
    }
    const headers = { authorization: `Bearer ${admin}`, 'content-type': 'application/json' };
    const waiver = {
      rule: 'world-writable-file',
      path: '/opt/waived',
      reason: 'Known',
      expiresAt: '2999-01-01T00:00:00Z',
    };
    await fetch(`${server.url}/api/v1/waivers`, { method: 'POST', headers, body: JSON.stringify(waiver) });
    const playbook = await (await fetch(`${server.url}/api/v1/playbook?rule=world-writable-file`, { headers })).text();
    expect(playbook.match(/(?<=LEFT OUT: )\S+/g)).toEqual(['db', 'localhost', 'web-*']);

    // Another machine answers to the last name.
    roots.at(-1).file('/etc/machine-id', 'f'.repeat(32));
    const { stdout } = await play(playbook, 'web-1,localhost,db,moved,bystander');
    expect(stdout).toMatch(/Not in the inventory.*web-2/);
    expect(stdout).toContain('This is not the machine that was scanned');
    expect(roots.map((root) => accessOf(root, '/srv/a').slice(0, 3))).toEqual(['664', ...Array(7).fill('666')]);
    expect(accessOf(roots[0], '/opt/waived')).toMatch(/^666/);
  });
});
