// A real nginx in front of a server, with its files in a scratch folder.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished } from 'vitest';

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port as number;
}

/** `site` is the text of a server block. Returns a function that replaces it. */
export async function startNginx(site: string, port: number) {
  const home = scratchRoot().path;
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${home}/${kind};`,
  );
  let stop = async () => {};
  onTestFinished(() => stop());
  async function serve(text: string) {
    await stop();
    const top = `daemon off; master_process off; pid ${home}/pid; events {}`;
    writeFileSync(`${home}/nginx.conf`, `${top} http { access_log off; ${folders.join(' ')} ${text} }`);
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    const child = spawn('nginx', ['-e', `${home}/error.log`, '-c', `${home}/nginx.conf`], { env, stdio: 'inherit' });
    const exited = once(child, 'exit');
    stop = async () => void (await (child.kill() && exited));
    const answers = () => fetch(`http://127.0.0.1:${port}/`, { redirect: 'manual' }).then(Boolean, () => false);
    await expect.poll(answers, { timeout: 20_000 }).toBe(true);
  }
  await serve(site);
  return serve;
}
