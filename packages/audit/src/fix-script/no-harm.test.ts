// Random faults on a small server, then the whole fix script. The kernel itself says who can do what.
import { execFileSync } from 'node:child_process';
import { needs } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runScript, scriptOf } from '../../testing/fix-script.ts';
import { scanRoot } from '../../testing/index.ts';
import { debianPackage, serverRoot } from '../../testing/server-root.ts';

const ACCOUNTS = [
  ['1000', '1000,2000'],
  ['1001', '1001,2000'],
  ['104', '104,103'],
  ['3000', '3000'],
  ['3001', '42'],
];
const PATHS =
  `etc etc/shadow etc/sudoers etc/sudoers.d etc/cron.d etc/cron.d/job etc/ssh etc/ssh/ssh_host_ed25519_key boot root
  root/.ssh home home/bob home/bob/.ssh home/bob/.bashrc usr/bin usr/bin/mawk usr/bin/sudo usr/local opt opt/job srv var var/lib
  var/lib/dpkg var/log var/lib/postgresql tmp var/tmp`.split(/\s+/);

const change = fc.oneof(
  fc.constantFrom('o+w', 'g+w', 'o+r', 'a+rwx', 'go-rwx', 'o-rwx', '+t', '-t', 'u+s').map((mode) => ['chmod', mode]),
  fc.constantFrom('1000', '1001:1001', '104', ':2000', ':104').map((owner) => ['chown', owner]),
  fc
    .constantFrom('u:1000:rwx', 'g:2000:rw', 'u:1001:r', 'u:1000:-', 'd:u:1000:rwx')
    .map((entry) => ['setfacl', `-m ${entry}`]),
);
const fault = fc.oneof(
  {
    weight: 6,
    arbitrary: fc
      .tuple(change, fc.nat(3), fc.constantFrom(...PATHS))
      .map(([[program, argument], chance, path]) => `${program} ${chance === 0 ? '-R ' : ''}${argument} ${path}`),
  },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      'ln usr/bin/sudo home/alice/s',
      'ln etc/cron.d/job srv/job',
      'mknod srv/disk b 8 0',
      'cp etc/shadow srv/shadow.bak',
      'mkfifo opt/pipe',
    ),
  },
);

/** Such as "1000 w /etc", for every account, permission and path. */
function permissionsIn(root) {
  const input = root.shell('find "$PWD" ! -type l');
  const program = 'chomp; print "r $_\\n" if -r; print "w $_\\n" if -w; print "x $_\\n" if -x';
  return ACCOUNTS.flatMap(([uid, groups]) => {
    const identity = ['--reuid', uid, '--regid', groups.split(',')[0], '--groups', groups];
    const output = execFileSync('setpriv', [...identity, 'perl', '-Mfiletest=access', '-ne', program], {
      input,
      encoding: 'utf8',
    });
    return output
      .split('\n')
      .filter(Boolean)
      .map((line) => `${uid} ${line.replace(root.path, '')}`);
  });
}

test('after the script, no access is wider and a second scan has no new finding', {
  timeout: 900_000,
}, async (context) => {
  needs(context, 'root', 'setfacl', 'setpriv');
  const named = ({ rule, path }) => `${rule} ${path}`;
  await fc.assert(
    fc.asyncProperty(fc.array(fault, { minLength: 1, maxLength: 6 }), async (faults) => {
      const root = debianPackage(serverRoot(), 'sudo', { '/usr/bin/sudo': 'sudo' })
        .set('/usr/bin/sudo', { mode: 0o4755 })
        .file('/opt/job', '', { mode: 0o755 })
        .file('/etc/crontab', '0 * * * * root /opt/job\n')
        .file('/etc/tmpfiles.d/a.conf', 'd /var/log 0755 root root\nd /home 0755\nq /var/tmp 1777 root root 30d\n');
      root.shell(faults.map((command) => `${command} 2>/dev/null || :`).join('\n'));
      const allowed = new Set(permissionsIn(root));
      const { findings } = await scanRoot(root);
      const sudo = root.shell('stat -c %A usr/bin/sudo');

      expect(runScript(scriptOf(root, findings), '--delete').stderr).toBe('');
      expect(permissionsIn(root).filter((permission) => !allowed.has(permission))).toEqual([]);
      const known = findings.map(named);
      expect((await scanRoot(root)).findings.map(named).filter((finding) => !known.includes(finding))).toEqual([]);
      expect(root.shell('stat -c %A usr/bin/sudo')[3]).toBe(sudo[3]);
    }),
    { seed: Number(process.env.SEED ?? 13), numRuns: Number(process.env.RUNS ?? 60) },
  );
});
