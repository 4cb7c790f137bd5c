// The whole fix script, with deletions, on a running Debian whose services must survive it.
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { bootRoot, eventually } from './support/booted-root.ts';
import { outputOf, REPOSITORY, run } from './support/processes.ts';

const SERVICES = ['ssh', 'cron', 'postgresql', 'postgresql@'].map((name) => `${name}.service`);

const SET_UP = `
  dpkg --install /mnt/hierwatch-agent*.deb >/dev/null
  useradd --create-home --shell /bin/bash --password '*' alice
  useradd --create-home --shell /bin/bash --password '*' bob
  echo 'bob ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/bob; chmod 440 /etc/sudoers.d/bob
  su bob -c 'ssh-keygen -q -N "" -t ed25519 -f ~/.ssh/id_ed25519; cp ~/.ssh/id_ed25519.pub ~/.ssh/authorized_keys'
  su postgres -c 'cd /; psql -qc "create table kept as select 42 as answer"'
  install -d /opt/jobs; printf '#!/bin/sh\\ntouch /run/cron-ran\\n' > /opt/jobs/tick; chmod 755 /opt/jobs/tick
  echo '@reboot root /opt/jobs/tick' > /etc/cron.d/tick
  mkfifo /srv/held; systemd-run --quiet --unit holder sh -c 'exec sleep 3600 <>/srv/held'
  chmod 751 /var/log`;

const FAULTS = `
  chown alice /etc/sudoers /etc/passwd /etc/crontab /opt/jobs/tick /boot
  chown -R alice /etc/cron.d /var/lib/dpkg/info
  chmod 666 /etc/ssh/sshd_config; chmod 644 /etc/shadow /etc/ssh/ssh_host_ed25519_key; chmod 777 /etc/pam.d
  install -m 644 /etc/shadow /var/backups/shadow.bak
  chmod 666 /home/bob/.ssh/authorized_keys
  chmod u+s /usr/bin/find; install -m 4755 /bin/dash /var/tmp/sh; ln /usr/bin/sudo /home/alice/s
  cp /bin/dash /usr/local/bin/py; setcap cap_setuid+ep /usr/local/bin/py
  chmod 777 /var/tmp; chmod o+w /etc/postgresql/15/main/postgresql.conf
  mkfifo /srv/idle
  mkdir -p /srv/www/app; cd /srv/www/app; seq 500 | xargs touch; chmod -R 777 .`;

const SERVICES_WORK = `
  rm -f /run/cron-ran /run/crond.reboot; systemctl restart ssh cron postgresql@15-main
  su bob -c 'ssh -q -o BatchMode=yes -o StrictHostKeyChecking=no localhost sudo -n id -un'
  su postgres -c 'cd /; psql -Atc "select answer from kept"'`;

test('planted faults are gone, and sudo, sshd, cron and PostgreSQL still work', {
  timeout: 1_800_000,
}, async (context) => {
  needs(context, 'root', 'mounts', 'mmdebstrap', 'systemd-nspawn', 'nsenter', 'dpkg-deb');
  const packages = scratchRoot();
  const arch = process.arch === 'x64' ? 'amd64' : 'arm64';
  const build = ['--import', 'tsx', 'packaging/build.ts', '--fast', '--arch', arch, '--only', 'agent.deb'];
  await outputOf(run(process.execPath, [...build, '--out', packages.path], { cwd: REPOSITORY }));
  const host = await bootRoot(packages.path, SERVICES);
  onTestFinished(host.stop);
  const scan = async () => JSON.parse((await host.attempt('hierwatch-agent scan --format json')).stdout).findings;
  const named = (findings) => findings.map(({ rule, path }) => `${rule} ${path}`).sort();
  const aboveLow = (findings) => findings.filter(({ severity }) => severity !== 'low');

  await eventually(() => host.shell('pg_isready'));
  await host.shell(SET_UP);
  const healthy = await scan();
  expect(named(aboveLow(healthy))).toEqual([]);
  const verified = (await host.attempt('dpkg --verify')).stdout;

  await host.shell(FAULTS);
  host.root.device('/srv/disk', 'b', 8, 0);
  expect([...new Set(aboveLow(await scan()).map(({ rule }) => rule))]).toEqual(
    expect.arrayContaining([
      'config-writable',
      'secret-readable',
      'unexpected-setuid',
      'unpackaged-setuid',
      'file-capability',
      'device-outside-dev',
      'world-writable-file',
    ]),
  );
  await host.shell('hierwatch-agent fix-script > /root/fix.sh; bash /root/fix.sh --delete');

  expect(named(await scan())).toEqual(named(healthy));
  expect(await host.shell(SERVICES_WORK)).toMatch(/^root\n42\n?$/);
  await eventually(() => host.shell('test -e /run/cron-ran'));
  expect((await host.attempt('dpkg --verify')).stdout).toBe(verified);
  expect(await host.shell('stat -c %a /var/log /srv/held /usr/bin/sudo /var/tmp | xargs')).toMatch(
    /^751 644 4755 1777/,
  );
});
