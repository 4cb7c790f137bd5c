// Runs the commands of docs/walkthrough.md as typed, on booted Debian machines. WALKTHROUGH_HOSTS=10 runs it at full size.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { bootRoot, eventually } from './support/booted-root.ts';
import { buildPackages, DEB, PACKAGING_TOOLS } from './support/packages.ts';
import { outputOf, REPOSITORY, run } from './support/processes.ts';

// biome-ignore lint/suspicious/noUndeclaredEnvVars: read by tests, which Turbo does not run
const HOSTS = Number(process.env.WALKTHROUGH_HOSTS ?? 2);
const page = readFileSync(join(REPOSITORY, 'docs/walkthrough.md'), 'utf8').replaceAll('amd64', DEB);
const blocks = Array.from(page.matchAll(/```sh\n(.*?)```/gs), ([, text]) => text);

test('the walkthrough leads from nothing to mended hosts and a report', { timeout: 1_500_000 }, async (context) => {
  needs(context, 'root', 'mounts', 'mmdebstrap', 'systemd-nspawn', 'rpmbuild', 'pdftotext', ...PACKAGING_TOOLS);
  const packages = scratchRoot();
  // The same command, with no compression and in another folder.
  await buildPackages(packages.path, /npm run package -- (.*)/.exec(blocks.shift())[1].split(' '));

  async function boot(name: string, networkOf = undefined) {
    const machine = await bootRoot(packages.path, [], networkOf);
    onTestFinished(machine.stop);
    await machine.shell(`hostname ${name}; echo ${name} > /etc/hostname
      echo '127.0.0.1 ${name} hierwatch.example.org' >> /etc/hosts
      useradd --create-home ops; echo 'ops ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/ops; chmod 440 /etc/sudoers.d/ops`);
    const type = (script: string) => {
      machine.root.file('/home/typed.sh', script, { mode: 0o644 });
      return machine.shell('runuser --login ops -c "bash -e /home/typed.sh </dev/null" && rm /home/typed.sh');
    };
    return { ...machine, type, home: `${machine.root.path}/home/ops` };
  }
  const server = await boot('server');
  await server.shell('cp /mnt/hierwatch-server_*.deb /home/ops');
  const hosts = [];
  for (let number = 1; number <= HOSTS; number++) hosts.push(await boot(`web-${number}`, server));
  await hosts[0].shell('install -m 666 /dev/null /srv/planted');

  /** Runs the page's next block, on the machines that its first line names. */
  async function next(where: string) {
    const script = blocks.shift();
    expect(script.split('\n')[0]).toBe(`# On ${where}`);
    const outputs = [];
    for (const machine of { 'the server': [server], 'each host': hosts, 'one host': [hosts[0]] }[where]) {
      outputs.push(await machine.type(script));
    }
    return outputs.join('\n');
  }
  const curl = 'curl -fsS --cacert /etc/hierwatch/server.crt';
  const origin = 'https://hierwatch.example.org';

  await next('the server');
  await next('the server');
  const [address, token] = (await next('the server')).split('#');
  expect(address).toBe(`${origin}/sign-in/link`);
  await server.shell(
    `${curl} -c /root/cookies -H 'Origin: ${origin}' --json '{"token": "${token}"}' ${origin}/api/v1/session/link`,
  );
  const states = async () => {
    const { items } = JSON.parse(
      await server.shell(`${curl} -b /root/cookies '${origin}/api/v1/hosts?label=env=production&sort=name'`),
    );
    return items.map(({ state }) => state);
  };

  await next('the server');
  for (const host of hosts) host.root.file('/home/ops/add-host.sh', readFileSync(`${server.home}/add-host.sh`, 'utf8'));
  expect((await next('each host')).match(/this host is enrolled/g)).toHaveLength(HOSTS);
  expect((await next('the server')).match(/web-\d+/g)).toHaveLength(HOSTS);
  await eventually(async () =>
    expect(await states()).toEqual(['non-compliant', ...Array(HOSTS - 1).fill('compliant')]),
  );

  expect(await next('one host')).toMatch(/planned +\/srv\/planted/);
  await next('one host');
  await eventually(async () => expect(await states()).toEqual(Array(HOSTS).fill('compliant')));

  await next('the server');
  expect(blocks).toEqual([]);
  const report = await outputOf(run('pdftotext', [`${server.home}/report.pdf`, '-']));
  expect(report.replace(/\s+/g, ' ')).toContain(`${HOSTS} of ${HOSTS} hosts were compliant`);
});
