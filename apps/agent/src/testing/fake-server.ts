import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { scratchRoot } from '@hierwatch/linux/testing';
import { onTestFinished } from 'vitest';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** A private authority, and a certificate from it for localhost. */
export function privateAuthority() {
  const { path } = scratchRoot();
  const make = (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    execFileSync('openssl', ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', `${name}.pem`, ...more], {
      cwd: path,
      stdio: 'pipe',
    });
  };
  make('ca');
  make('localhost', '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'subjectAltName=DNS:localhost');
  return {
    caFile: `${path}/ca.pem`,
    key: readFileSync(`${path}/localhost.key`),
    cert: readFileSync(`${path}/localhost.pem`),
  };
}

export const acknowledge = (id: string) => ({
  status: 200,
  body: { reportId: id, outcome: 'applied', opened: 0, resolved: 0 },
});
export const problem = (status: number, headers = {}) => ({
  status,
  headers,
  body: { type: 'about:blank', title: 'No', status, detail: `detail ${status}` },
});

/** A real HTTP or HTTPS server. It replies with what `answer` returns, or drops the connection on undefined. */
export async function fakeServer(answer = acknowledge, tls = undefined) {
  const received = [];
  const handle = async (request, response) => {
    const { id } = JSON.parse(gunzipSync(await buffer(request)).toString());
    received.push(id);
    const reply = answer(id);
    if (reply) response.writeHead(reply.status, reply.headers).end(JSON.stringify(reply.body));
    else response.destroy();
  };
  const port = await listen(tls ? https.createServer(tls, handle) : http.createServer(handle));
  return { url: tls ? `https://localhost:${port}` : `http://127.0.0.1:${port}`, port, received };
}

/** A proxy that takes every request to one loopback port, and notes what was asked for. */
export async function fakeProxy(port: number) {
  const asked = [];
  const server = http.createServer((request, response) => {
    asked.push(request.url);
    const options = { host: '127.0.0.1', port, method: request.method, headers: request.headers };
    request.pipe(http.request(options, (answer) => answer.pipe(response.writeHead(answer.statusCode))));
  });
  server.on('connect', (request, client) => {
    asked.push(`CONNECT ${request.url} ${request.headers['proxy-authorization']}`);
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client
      .pipe(connect(port, '127.0.0.1').on('error', () => client.destroy()))
      .pipe(client)
      .on('error', () => {});
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, asked };
}
