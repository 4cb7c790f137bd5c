// The manual's links lead somewhere, its commands exist, and its examples of settings and proxies work.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { buildProgram } from '../apps/agent/src/program.ts';
import { createProgram } from '../apps/server/src/entry/cli/program.ts';
import { loadSettings } from '../apps/server/src/entry/cli/settings.ts';
import { eventually } from './support/daemon.ts';
import { outputOf, REPOSITORY, run, runAgent, startServer } from './support/processes.ts';
import { freePort, startNginx } from './support/web-proxy.ts';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  ...readdirSync(join(REPOSITORY, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
const textOf = (page: string) => readFileSync(join(REPOSITORY, page), 'utf8');
const blocksOf = (page: string, language: string) =>
  Array.from(textOf(page).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs')), ([, text]) => text);

test('every link leads to a file and a heading, and the index lists every page', () => {
  const anchorsOf = (page: string) =>
    Array.from(textOf(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(REPOSITORY, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  const unlisted = PAGES.filter(
    (page) => page.startsWith('docs/') && !textOf('docs/README.md').includes(`(${page.slice(5)})`),
  );
  expect(unlisted).toEqual(['docs/README.md']);
});

test('every command and option that the manual gives exists', () => {
  const programs = { agent: buildProgram(), server: createProgram() };
  const found = PAGES.flatMap((page) => [
    ...textOf(page).matchAll(/(?:^|[`(]|sudo )hierwatch-(agent|server) ([a-z][^`|>#)\n]*)/gm),
  ]);
  expect(found.length).toBeGreaterThan(40);
  const unknown = found.flatMap(([line, program, rest]) => {
    const words = rest.replace(/"\$\(.*/, '').split(' ');
    let command = programs[program];
    while (command?.commands.length > 0) {
      const name = words.shift();
      command = command.commands.find((each) => each.name() === name);
    }
    const options = command?.options.map(({ long }) => long);
    return options && words.every((word) => !word.startsWith('--') || options.includes(word)) ? [] : line;
  });
  expect(unknown).toEqual([]);
});

test.each(['https', 'install', 'accounts', 'server'])('the settings in %s.md are valid', (name) => {
  const root = scratchRoot().file('/server.toml', blocksOf(`docs/${name}.md`, 'toml').join(''));
  const count = (config: string) => Object.keys(loadSettings({ config }, {})).length;
  expect(count(`${root.path}/server.toml`)).toBeGreaterThan(count('/dev/null'));
});

test.for(['nginx', 'caddy'])(
  'behind the example for %s, people sign in and large reports arrive',
  async (proxy, context) => {
    needs(context, proxy, 'openssl', 'curl');
    const [home, port] = [scratchRoot(), await freePort()];
    const origin = `https://localhost:${port}`;
    home.shell(`openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost \\
    -keyout server.key -out server.crt 2>/dev/null`);
    const server = await startServer({ env: { HIERWATCH_PUBLIC_URL: origin, HIERWATCH_TRUST_PROXY: '127.0.0.1' } });
    onTestFinished(() => server.stop());
    const example = blocksOf('docs/https.md', proxy === 'nginx' ? 'nginx' : 'caddyfile')[0]
      .replace('127.0.0.1:7780', new URL(server.url).host)
      .replaceAll('/etc/hierwatch', home.path);
    if (proxy === 'nginx') await startNginx(example.replace('listen 443', `listen 127.0.0.1:${port}`), port);
    else {
      // With a certificate of its own, it asks no authority for one.
      const site = example.replace(/^\S+ \{/, `${origin} {\nbind 127.0.0.1\ntls server.crt server.key`);
      home.file('/Caddyfile', `{\nadmin off\nauto_https off\n}\n${site}`);
      const caddy = spawn('caddy', ['run'], {
        cwd: home.path,
        env: { PATH: process.env.PATH, HOME: home.path },
        stdio: 'ignore',
      });
      onTestFinished(() => void caddy.kill('SIGKILL'));
    }

    const curl = (path: string, ...args: string[]) =>
      run('curl', ['-sS', '--cacert', 'server.crt', '-b', 'jar', '-c', 'jar', ...args, origin + path], {
        cwd: home.path,
      });
    await eventually(async () => (await curl('/readyz', '-f')).status).toBe(0);
    const token = (await server.command('sign-in-link')).split('#')[1];
    await outputOf(curl('/api/v1/session/link', '-f', '-H', `Origin: ${origin}`, '--json', JSON.stringify({ token })));
    expect(await outputOf(curl('/hosts'))).toContain('<title>Hosts');

    const flags = ['--server', origin, '--ca-file', `${home.path}/server.crt`, '--state-dir', `${home.path}/state`];
    await outputOf(runAgent(['enrol', ...flags, '--token', await server.createToken('enrol')]));
    expect(await outputOf(runAgent(['report', ...flags, '--root', scratchRoot().path]))).toContain('Delivered');
    // The answer is the server's own, so the proxy let 7 MB through.
    home.file('/large', randomBytes(3_500_000).toString('hex'));
    const key = JSON.parse(readFileSync(`${home.path}/state/identity.json`, 'utf8')).hostKey;
    const answer = await outputOf(
      curl('/api/v1/agent/reports', '-H', `Authorization: Bearer ${key}`, '--json', '@large'),
    );
    expect(JSON.parse(answer).status).toBe(400);
  },
);
